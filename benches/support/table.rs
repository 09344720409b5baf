//! The tables that benchmarks end with.

/// Prints a Markdown table with straight columns.
pub(crate) fn print_table(rows: &[Vec<String>]) {
    let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
    println!();
    for (index, row) in rows.iter().enumerate() {
        let cells = row.iter().enumerate().map(|(i, cell)| {
            format!(" {:>1$} |", if cell.contains("NaN") { "-" } else { cell }, width(i))
        });
        println!("|{}", cells.collect::<String>());
        if index == 0 {
            println!(
                "|{}",
                (0..row.len()).map(|i| "-".repeat(width(i) + 1) + ":|").collect::<String>()
            );
        }
    }
}
