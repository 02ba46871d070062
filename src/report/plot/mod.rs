//! Figures as plain data, and their drawing as SVG. Nothing here knows of tubes or problems.

mod axis;
mod draw;
mod ink;
pub mod outline;

pub use axis::Axis;
pub use ink::Ink;

pub type Point = [f64; 2];

/// Something drawn in a panel, in the coordinates of its axes. Points that are not finite leave a gap.
#[derive(Clone, Debug)]
pub enum Mark {
    /// A line whose points go from left to right.
    Graph(Ink, Vec<Point>),
    /// A line that goes anywhere.
    Curve(Ink, Vec<Point>),
    /// The area between two graphs, as `[x, low, high]` from left to right.
    Band(Ink, Vec<[f64; 3]>),
    Polygon(Ink, Vec<Point>),
    /// A line from the bottom of the panel to its top.
    Upright(Ink, f64),
}

impl Mark {
    fn ink(&self) -> Ink {
        match *self {
            Self::Graph(ink, _) | Self::Curve(ink, _) | Self::Band(ink, _) | Self::Polygon(ink, _) => ink,
            Self::Upright(ink, _) => ink,
        }
    }

    fn points(&self) -> Vec<Point> {
        match self {
            Self::Graph(_, points) | Self::Curve(_, points) | Self::Polygon(_, points) => points.clone(),
            Self::Band(_, columns) => columns.iter().flat_map(|&[x, low, high]| [[x, low], [x, high]]).collect(),
            Self::Upright(_, x) => vec![[*x, f64::NAN]],
        }
    }
}

/// The least and greatest finite values of one coordinate. They are reversed if there is none.
pub fn extent(marks: &[Mark], coordinate: usize) -> [f64; 2] {
    let values = marks.iter().flat_map(Mark::points).map(|point| point[coordinate]).filter(|x| x.is_finite());
    values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], x| [low.min(x), high.max(x)])
}

/// One pair of axes.
#[derive(Clone, Debug)]
pub struct Panel {
    pub x: Axis,
    pub y: Axis,
    /// From the back to the front.
    pub marks: Vec<Mark>,
    /// A remark in small type above the top right corner.
    pub note: String,
}

#[derive(Clone, Debug)]
pub struct Row {
    /// In pixels.
    pub height: u32,
    /// One for each column.
    pub panels: Vec<Panel>,
}

/// A table of panels. Those in a column share their horizontal axis.
#[derive(Clone, Debug)]
pub struct Figure {
    pub title: String,
    /// Each column's heading, and its share of the width.
    pub columns: Vec<(String, f64)>,
    pub rows: Vec<Row>,
    /// Small print, at the bottom.
    pub footer: String,
}
