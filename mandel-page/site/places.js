// Places to start from. The coordinates of Feathers, Coral, Snowflake and Windmill are from the sample locations of
// rust-fractal.

import { element, make, showPanel } from "./dom.js";
import { here, jump } from "./journey.js";
import { PLAIN, only } from "./scene.js";
import { tile } from "./tile.js";

/**
 * Each has a name, a few words, and its keys. The span is the side of a square that any window shows.
 * @type {[string, string, Record<string, string>][]}
 */
const PLACES = [
  ["Whirlpool", "An endless spiral", { look: "silk", palette: "ultra", span: "1.5e-5", center: "-0.77568377,0.13646737" }],
  ["Seahorse", "In the great valley", { look: "relief", palette: "ember", span: "0.0017", center: "-0.7435,0.1315" }],
  ["Pearl", "A minibrot", { look: "neon", span: "0.028", center: "-0.1592,1.0317" }],
  ["Dragon", "A Julia set", { look: "silk", palette: "glacier", julia: "-0.8,0.156" }],
  ["Feathers", "14 digits deep", { look: "silk", span: "6e-14", center: "-1.759817130804847813610825,-0.012593310799749865383747" }],
  ["Coral", "85 digits deep", { look: "relief", palette: "orchid", span: "3e-85", center: "-1.999095996265911183853208624045146472387369987910604107287502713822586172961381946121602269999,0.000000275807197981530998011789713050877084862971997519876558976777648328961277559117119779999" }],
  ["Snowflake", "157 digits deep", { look: "relief", palette: "glacier", span: "2e-157", center: "-1.999966194450370304184346885063505796755312415407248515117619229448015842423426843813761297788689138122870464065609498643538105757447721664856724960928039200953319999,-0.000000000000000000000000000000000300138243679093832407249730397759249873468311907733352701742572801204749756148235811856472992884140755192241865049781816254785289999" }],
  ["Windmill", "160 digits deep", { look: "relief", span: "5.5e-160", center: "-1.769232523769772230788530361915455337632209527150949536875053649668097709113942480434299788259711907231988521261013382929514286844445602608522006180055943157716155199999,0.003414899452964662457918193187599630540865705484570768165426078164101767378824533179687137349809587064375418075075486659159997518314096786935309390784258978314143899999" }],
];

for (const [name, about, keys] of PLACES) {
  const go = () => {
    jump({ ...only(here.scene, ["supersample"]), ...PLAIN, ...keys }, {}, keys.span ? 1 : undefined);
    // In a small window the panel would hide the place.
    if (innerWidth < 1000) showPanel(null);
  };
  element("place-tiles").append(tile([name, make("small", {}, about)], { ...PLAIN, ...keys, size: "300x200" }, go));
}
