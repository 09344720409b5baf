// The indices into the buffers `words` and `numbers`. The documentation of mandel-gpu explains them.

enum { SURVIVORS, COUNT, DONE, STEPS, FROM, TO, WIDTH, LEFT, TOP, SHORTCUTS, CARDIOID, JULIA, ANY_POWER, CAPACITY };
enum { CENTER_RE, CENTER_IM, STEP_RE, STEP_IM, R2, RIM, MARGIN, JULIA_RE, JULIA_IM, LIST };

#if F64
#define REAL double
#else
#define REAL float
#endif
