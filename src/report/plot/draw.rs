//! Lays a figure out, and draws it with plotters.

use std::collections::BTreeSet;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::outline::{corners, peaks};
use super::{Axis, Figure, Ink, Mark, Panel, Point};
use crate::input::text::shortened;
use crate::report::labels::one_line;
use crate::report::markup::escaped;

/// plotters draws on whole units, so there are this many to a pixel.
const UNITS: f64 = 8.0;
/// How far, in pixels, a drawn line may stray from its data.
const TOLERANCE: f64 = 0.15;
/// The mean slope beyond which a line is drawn finer.
const STEEP: f64 = 10.0;

// The layout, in pixels.
const WIDTH: f64 = 900.0;
const MARGIN: f64 = 14.0;
const ROW_GAP: f64 = 16.0;
const COLUMN_GAP: f64 = 10.0;
const TICK_SIZE: f64 = 11.0;
const LABEL_SIZE: f64 = 12.5;
/// A generous width for a character, as a share of the size of the type.
const LETTER: f64 = 0.62;

const FONT: &str = "Helvetica, Arial, sans-serif";
const TEXT: RGBColor = RGBColor(0x1f, 0x23, 0x28);
const FAINT: RGBColor = RGBColor(0x59, 0x63, 0x6e);
const GRID: RGBColor = RGBColor(0xe8, 0xeb, 0xef);

type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

fn units(pixels: f64) -> i32 {
    (pixels * UNITS).round() as i32
}

fn at([x, y]: Point) -> (i32, i32) {
    (units(x), units(y))
}

fn font(size: f64, colour: &'static RGBColor) -> TextStyle<'static> {
    // plotters divides the size by 1.24.
    (FONT, size * UNITS * 1.24).into_font().color(colour)
}

fn bold(size: f64) -> TextStyle<'static> {
    (FONT, size * UNITS * 1.24, FontStyle::Bold).into_font().color(&TEXT)
}

/// Where a panel's data goes, in pixels.
#[derive(Clone, Copy)]
struct Frame {
    left: f64,
    top: f64,
    width: f64,
    height: f64,
    /// The room on its left for the ticks and the label.
    gutter: f64,
}

impl Figure {
    /// An SVG document. It has its own white ground, so it reads the same on any page.
    pub fn svg(&self) -> String {
        let marks = self.rows.iter().flat_map(|row| &row.panels).flat_map(|panel| &panel.marks);
        let inks: BTreeSet<Ink> = marks.map(Mark::ink).collect();
        let legend = legend(&inks);
        let top = legend.last().map_or(MARGIN + 14.0, |(_, [_, y])| *y) + 46.0;
        let height = top + self.rows.iter().map(|row| f64::from(row.height) + ROW_GAP).sum::<f64>() + 50.0;
        let mut drawing = String::new();
        let canvas = SVGBackend::with_string(&mut drawing, (units(WIDTH) as u32, units(height) as u32));
        self.draw(&Canvas(canvas.into_drawing_area()), &legend, top, height).expect("writing to a string cannot fail");

        // plotters has no dashes, round joins or title, and its size is in units. It escapes quotes in text.
        let mut body = drawing.split_once('\n').map_or("", |(_, body)| body).replace(" opacity=\"1\"", "");
        for pen in inks.iter().map(|ink| ink.pen()) {
            if let (Some([dash, gap]), RGBColor(red, green, blue)) =
                (pen.dashes.map(|both| both.map(units)), pen.colour)
            {
                let plain = format!("stroke=\"#{red:02X}{green:02X}{blue:02X}\"");
                body = body.replace(&plain, &format!("{plain} stroke-dasharray=\"{dash} {gap}\""));
            }
        }
        let ((right, bottom), title) = (at([WIDTH, height]), escaped(&self.title));
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" \
             viewBox=\"0 0 {right} {bottom}\" role=\"img\" stroke-linejoin=\"round\">\n<title>{title}</title>\n{body}"
        )
    }

    fn draw(&self, canvas: &Canvas, legend: &[(Ink, Point)], top: f64, height: f64) -> Drawn {
        canvas.0.fill(&WHITE)?;
        canvas.text(&shortened(&self.title, 96), bold(15.0), HPos::Left, [MARGIN, MARGIN + 8.0])?;
        canvas.text(&self.footer, font(10.5, &FAINT), HPos::Left, [MARGIN, height - MARGIN])?;
        legend.iter().try_for_each(|&(ink, place)| canvas.key(ink, place))?;

        let gutter = |column: usize| {
            let axes = self.rows.iter().map(|row| row.panels[column].y.ticked(ticks_up(f64::from(row.height))));
            let label = |y: &Axis| if y.label.is_empty() { 10.0 } else { 32.0 };
            let widths = axes.map(|y| y.widest_tick() as f64 * LETTER * TICK_SIZE + label(&y));
            widths.fold(0.0, f64::max)
        };
        let gutters: Vec<f64> = (0..self.columns.len()).map(gutter).collect();
        let room = WIDTH - 2.0 * MARGIN - gutters.iter().map(|gutter| gutter + COLUMN_GAP).sum::<f64>();
        let shares: f64 = self.columns.iter().map(|(_, share)| share).sum();
        let mut left = MARGIN;
        for (column, ((heading, share), gutter)) in self.columns.iter().zip(gutters).enumerate() {
            let mut frame = Frame { left: left + gutter, top, width: room * share / shares, height: 0.0, gutter };
            canvas.text(heading, bold(LABEL_SIZE), HPos::Left, [frame.left, top - 22.0])?;
            for (k, row) in self.rows.iter().enumerate() {
                frame.height = f64::from(row.height);
                canvas.panel(&row.panels[column], frame, k + 1 == self.rows.len())?;
                frame.top += frame.height + ROW_GAP;
            }
            left = frame.left + frame.width + COLUMN_GAP;
        }
        Ok(())
    }
}

/// The most gaps between ticks on a vertical axis.
fn ticks_up(height: f64) -> f64 {
    (height / 24.0).clamp(2.5, 8.0)
}

/// Where the key of each named ink goes.
fn legend(inks: &BTreeSet<Ink>) -> Vec<(Ink, Point)> {
    let [mut x, mut y] = [MARGIN, MARGIN + 32.0];
    let place = |ink: &Ink| {
        let width = 46.0 + ink.pen().legend?.len() as f64 * 0.52 * LABEL_SIZE;
        if x + width > WIDTH {
            [x, y] = [MARGIN, y + 18.0];
        }
        x += width;
        Some((*ink, [x - width, y]))
    };
    inks.iter().filter_map(place).collect()
}

struct Canvas<'a>(DrawingArea<SVGBackend<'a>, Shift>);

impl Canvas<'_> {
    fn text(&self, text: &str, style: TextStyle, side: HPos, place: Point) -> Drawn {
        if text.is_empty() {
            return Ok(());
        }
        self.0.draw_text(&one_line(text), &style.pos(Pos::new(side, VPos::Center)), at(place))
    }

    fn key(&self, ink: Ink, [x, y]: Point) -> Drawn {
        let pen = ink.pen();
        if pen.width == 0.0 {
            self.0.draw(&Rectangle::new([at([x, y - 6.0]), at([x + 22.0, y + 6.0])], pen.colour.filled()))?;
        } else {
            self.line(ink, 1.0, &[[x, y], [x + 22.0, y]])?;
        }
        self.text(pen.legend.unwrap_or_default(), font(LABEL_SIZE, &TEXT), HPos::Left, [x + 27.0, y])
    }

    fn panel(&self, panel: &Panel, frame: Frame, is_lowest: bool) -> Drawn {
        let Frame { left, top, width, height, gutter } = frame;
        let digits = panel.x.ticked(width / 55.0).widest_tick() as f64;
        let x = panel.x.ticked(width / (digits * LETTER * TICK_SIZE + 22.0).max(55.0));
        let below = if is_lowest { 24.0 } else { 0.0 };
        let area = self.0.clone().shrink(at([left - gutter, top]), at([width + gutter, height + below]));
        ChartBuilder::on(&area)
            .y_label_area_size(units(gutter))
            .x_label_area_size(units(below))
            .build_cartesian_2d(x, panel.y.ticked(ticks_up(height)))?
            .configure_mesh()
            .bold_line_style(GRID.stroke_width(units(1.0) as u32))
            .axis_style(FAINT.stroke_width(units(0.8) as u32))
            .set_all_tick_mark_size(units(3.0))
            .label_style(font(TICK_SIZE, &FAINT))
            .draw()?;
        panel.marks.iter().try_for_each(|mark| self.mark(mark, panel, frame))?;

        let label = shortened(&panel.y.label, ((height + ROW_GAP) / (0.55 * LABEL_SIZE)) as usize - 1);
        let upright = font(LABEL_SIZE, &TEXT).transform(FontTransform::Rotate270);
        self.text(&label, upright, HPos::Center, [left - gutter + 14.0, top + height / 2.0])?;
        self.text(
            &whole_items(&panel.note, ((width + gutter) / 5.6) as usize),
            font(10.0, &FAINT),
            HPos::Right,
            [left + width, top - 6.0],
        )?;
        let label = if is_lowest { shortened(&panel.x.label, (width / 6.5) as usize) } else { String::new() };
        self.text(&label, font(LABEL_SIZE, &TEXT), HPos::Center, [left + width / 2.0, top + height + 30.0])
    }

    fn mark(&self, mark: &Mark, panel: &Panel, frame: Frame) -> Drawn {
        let placed = |[x, y]: Point| {
            [frame.left + frame.width * panel.x.share(x), frame.top + frame.height * (1.0 - panel.y.share(y))]
        };
        let runs = |points: &[Point]| -> Vec<Vec<Point>> {
            let runs = points.split(|point| !point.iter().all(|x| x.is_finite()));
            runs.map(|run| run.iter().copied().map(placed).collect()).collect()
        };
        match mark {
            Mark::Graph(ink, points) => {
                runs(points).iter().try_for_each(|run| self.line(*ink, weight(run), &peaks(run)))
            }
            Mark::Curve(ink, points) => runs(points).iter().try_for_each(|run| self.line(*ink, weight(run), run)),
            Mark::Polygon(ink, points) => self.area(*ink, &runs(points).concat()),
            Mark::Upright(ink, x) => self.line(*ink, 1.0, &[[*x, f64::MIN], [*x, f64::MAX]].map(placed)),
            Mark::Band(ink, columns) => {
                let edge = |side: usize| {
                    let points: Vec<Point> = columns.iter().map(|column| [column[0], column[side]]).collect();
                    peaks(&runs(&points).concat())
                };
                self.area(*ink, &edge(1).into_iter().chain(edge(2).into_iter().rev()).collect::<Vec<_>>())
            }
        }
    }

    fn line(&self, ink: Ink, weight: f64, points: &[Point]) -> Drawn {
        let width = ink.pen().width * weight;
        let stroke = ink.pen().colour.stroke_width(units(width) as u32);
        if points.len() < 2 { Ok(()) } else { self.0.draw(&PathElement::new(thinned(points), stroke)) }
    }

    fn area(&self, ink: Ink, points: &[Point]) -> Drawn {
        if points.len() < 3 { Ok(()) } else { self.0.draw(&Polygon::new(thinned(points), ink.pen().colour.filled())) }
    }
}

/// The share of its pen's width that a line gets. One that goes to and fro many times in little room
/// is drawn finer, or it would blot out what is behind it.
fn weight(points: &[Point]) -> f64 {
    let travel = |k: usize| points.windows(2).map(|ends| (ends[1][k] - ends[0][k]).abs()).sum::<f64>();
    (STEEP / (travel(1) / travel(0).max(1.0))).clamp(0.35, 1.0)
}

/// A list with commas, cut to about `most` characters, and never inside a number.
fn whole_items(list: &str, most: usize) -> String {
    let fitting = shortened(list, most);
    fitting.rsplit_once([',', ':']).filter(|_| fitting != list).map_or(fitting.clone(), |(kept, _)| format!("{kept} …"))
}

fn thinned(points: &[Point]) -> Vec<(i32, i32)> {
    corners(points, TOLERANCE).into_iter().map(|k| at(points[k])).collect()
}
