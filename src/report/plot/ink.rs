//! How each kind of thing is drawn, and what a legend calls it. Kinds that meet differ in lightness
//! or in dashes as well as in hue, so that they survive a grey print.

use plotters::style::RGBColor;

/// In the order of the legend.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ink {
    EntryTube,
    CycleTube,
    RunTube,
    ProvedRange,
    LateRange,
    Nominal,
    Random,
    Worst,
    Entry,
    Cycle,
    Claimed,
    Safe,
    Target,
    EntryTime,
    Input,
    InputRange,
    Zero,
}

pub struct Pen {
    pub colour: RGBColor,
    /// In pixels. An ink that fills areas has none.
    pub width: f64,
    /// The lengths of a dash and a gap, in pixels.
    pub dashes: Option<[f64; 2]>,
    pub legend: Option<&'static str>,
}

impl Ink {
    pub fn pen(self) -> Pen {
        let (colour, width, dashes, legend) = match self {
            Self::EntryTube => (0xdbe8f6, 0.0, None, "proved, before entry"),
            Self::CycleTube => (0xa9cbec, 0.0, None, "proved, after entry"),
            Self::RunTube => (0xa9cbec, 0.0, None, "proved"),
            Self::ProvedRange => (0xe3e8ee, 0.0, None, "proved range"),
            Self::LateRange => (0xc5e3cd, 0.0, None, "proved for the target"),
            Self::Nominal => (0x0b3866, 1.6, None, "nominal"),
            Self::Random => (0x66717e, 0.6, None, "simulated at random"),
            Self::Worst => (0xd9730d, 0.8, None, "simulated worst case"),
            Self::Entry => (0x6aa3d8, 1.4, None, "before entry"),
            Self::Cycle => (0x0b3866, 1.4, None, "after entry"),
            Self::Claimed => (0x444c56, 1.0, Some([5.0, 4.0]), "proved radius"),
            Self::Safe => (0xc62828, 1.4, Some([7.0, 4.0]), "safe bound"),
            Self::Target => (0x1b7f3b, 1.6, Some([2.0, 3.0]), "target bound"),
            Self::EntryTime => (0x57606a, 1.0, Some([3.0, 3.0]), "entry time"),
            Self::Input => (0x30363d, 1.4, None, ""),
            Self::InputRange => (0xc9ced4, 0.0, None, ""),
            Self::Zero => (0x8c959f, 1.0, None, ""),
        };
        let [_, red, green, blue] = u32::to_be_bytes(colour);
        Pen { colour: RGBColor(red, green, blue), width, dashes, legend: Some(legend).filter(|text| !text.is_empty()) }
    }
}
