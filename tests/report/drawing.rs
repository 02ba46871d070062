//! Reads back what an SVG file draws.

pub const ENTRY_TUBE: &str = "fill=\"#DBE8F6\"";
pub const CYCLE_TUBE: &str = "fill=\"#A9CBEC\"";
pub const WORST_CASE: &str = "stroke=\"#D9730D\"";
pub const SAFE_BOUND: &str = "stroke=\"#C62828\"";

/// The box around a line or an area, in pixels from the top left corner.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

impl Extent {
    pub fn height(&self) -> f64 {
        self.bottom - self.top
    }
}

fn attribute<'a>(element: &'a str, name: &str) -> Option<&'a str> {
    element.split_once(&format!(" {name}=\""))?.1.split('"').next()
}

/// Each line or area with this paint, in the order drawn, but for a key in the legend.
pub fn extents(svg: &str, paint: &str) -> Vec<Extent> {
    let number = |text: &str| text.parse::<f64>().unwrap();
    let units = number(attribute(svg, "viewBox").unwrap().split(' ').nth(2).unwrap());
    let scale = number(attribute(svg, "width").unwrap()) / units;
    let extent = |points: &str| {
        let all: Vec<f64> = points.trim().split([' ', ',']).map(|text| number(text) * scale).collect();
        let end =
            |first: usize, pick: fn(f64, f64) -> f64| all.iter().copied().skip(first).step_by(2).reduce(pick).unwrap();
        Extent { left: end(0, f64::min), right: end(0, f64::max), top: end(1, f64::min), bottom: end(1, f64::max) }
    };
    let painted = svg.lines().filter(|line| line.contains(paint)).filter_map(|line| attribute(line, "points"));
    painted.map(extent).filter(|extent| extent.top > 70.0).collect()
}

/// The text of every label.
pub fn labels(svg: &str) -> Vec<&str> {
    svg.split("<text ").skip(1).filter_map(|rest| Some(rest.split_once('>')?.1.split_once('<')?.0.trim())).collect()
}
