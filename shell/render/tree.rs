//! Draws the lines of a tree with the branches that join them.

use uypo_engine::TreeLine;

pub fn draw_tree(lines: &[TreeLine]) -> String {
    // Going upward, `continues[depth]` says whether a later sibling at that depth is still to be joined.
    let (mut continues, mut drawn) = (Vec::new(), Vec::new());
    for line in lines.iter().rev() {
        continues.resize(line.depth + 1, false);
        let branch = |(depth, continues): (usize, &bool)| match (depth == line.depth, continues) {
            (true, true) => "├─ ",
            (true, false) => "└─ ",
            (false, true) => "│  ",
            (false, false) => "   ",
        };
        let branches: String = continues.iter().enumerate().skip(1).map(branch).collect();
        let address = line.address.as_ref().map(|address| format!("{address} ")).unwrap_or_default();
        drawn.push(format!("{branches}{address}{}", line.text));
        continues.pop();
        continues.push(true);
    }
    drawn.reverse();
    drawn.join("\n")
}
