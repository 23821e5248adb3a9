//! Draws commits as a graph, one line each, newest first.

/// Lanes past this many are left out, so that a line stays short beside any number of branches.
const MOST_LANES_DRAWN: usize = 16;

/// Each lane is a line running down the page to the commit that it waits for.
pub struct Graph<Id> {
    lanes: Vec<Option<Id>>,
}

impl<Id: Copy + PartialEq> Graph<Id> {
    pub fn new() -> Graph<Id> {
        Graph { lanes: Vec::new() }
    }

    fn free_lane(&mut self, from: usize) -> usize {
        (from..self.lanes.len()).find(|lane| self.lanes[*lane].is_none()).unwrap_or_else(|| {
            self.lanes.push(None);
            self.lanes.len() - 1
        })
    }

    /// The drawing for the next commit, which must come before its parents.
    pub fn line(&mut self, commit: Id, parents: &[Id]) -> String {
        let own =
            self.lanes.iter().position(|lane| *lane == Some(commit)).unwrap_or_else(|| self.free_lane(0));
        let ending = (own + 1..self.lanes.len()).filter(|lane| self.lanes[*lane] == Some(commit));
        let mut marks: Vec<(usize, char)> = ending.map(|lane| (lane, '╯')).chain([(own, '●')]).collect();
        let ended: Vec<usize> = marks.iter().map(|(lane, _)| *lane).collect();
        for merged in parents.iter().skip(1) {
            marks.push(match self.lanes.iter().position(|lane| *lane == Some(*merged)) {
                Some(lane) => (lane, if lane < own { '├' } else { '┤' }),
                None => {
                    let lane = self.free_lane(own + 1);
                    self.lanes[lane] = Some(*merged);
                    (lane, '╮')
                }
            });
        }
        let drawing = self.draw(&marks);
        ended.into_iter().for_each(|lane| self.lanes[lane] = None);
        self.lanes[own] = parents.first().copied();
        while self.lanes.pop_if(|lane| lane.is_none()).is_some() {}
        drawing
    }

    fn draw(&self, marks: &[(usize, char)]) -> String {
        let marked = || marks.iter().map(|(lane, _)| *lane);
        let joined = marked().min().unwrap_or(0)..marked().max().unwrap_or(0);
        let mut drawing = String::new();
        for (lane, waiting) in self.lanes.iter().enumerate().take(MOST_LANES_DRAWN) {
            let is_crossed = joined.contains(&lane);
            drawing.push(match (marks.iter().find(|(marked, _)| *marked == lane), waiting, is_crossed) {
                (Some((_, '╯')), _, true) => '┴',
                (Some((_, '╮')), _, true) => '┬',
                (Some((_, '┤')), _, true) | (None, Some(_), true) => '┼',
                (Some((_, mark)), ..) => *mark,
                (None, Some(_), false) => '│',
                (None, None, true) => '─',
                (None, None, false) => ' ',
            });
            drawing.push(if is_crossed { '─' } else { ' ' });
        }
        drawing + if self.lanes.len() > MOST_LANES_DRAWN { "… " } else { "" }
    }
}

#[cfg(test)]
mod tests {
    use super::Graph;

    #[test]
    fn forks_and_merges_open_and_close_lanes() {
        let commits: [(u8, &[u8]); 7] =
            [(6, &[3]), (5, &[4, 3]), (4, &[1, 2]), (3, &[2]), (2, &[1]), (1, &[0]), (0, &[])];
        let mut graph = Graph::new();
        let lines = commits.map(|(commit, parents)| graph.line(commit, parents));
        assert_eq!(lines, ["● ", "├─● ", "│ ●─╮ ", "● │ │ ", "●─┼─╯ ", "●─╯ ", "● "]);
    }

    #[test]
    fn a_line_stays_short_beside_many_branches() {
        let mut graph = Graph::new();
        assert!((1..500).rev().all(|commit| graph.line(commit, &[0]).chars().count() <= 34));
    }
}
