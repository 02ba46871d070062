//! What was proved, in plain words and in tables.

use super::labels::{about, counted, label, timed};
use super::markup::{element, table};
use crate::Verdict;
use crate::arith::Interval;
use crate::arith::decimal::{Rounded, down};
use crate::problem::{Objective, Ranged};

fn span([low, high]: [f64; 2]) -> String {
    format!("{} to {}", Rounded(low), Rounded(high))
}

fn entry(verdict: &Verdict) -> String {
    format!("t = {}", timed(verdict.statement(), Rounded(verdict.entry_time())))
}

/// The claim, as a list of sentences.
pub fn words(verdict: &Verdict) -> String {
    let (statement, system) = (verdict.statement(), verdict.system());
    let is_disturbed = system.uncertain.len() > system.constants;
    let cases = [
        (true, "Wherever the system starts in its initial set"),
        (is_disturbed, "whatever the disturbances do within their limits"),
        (system.constants > 0, "whichever values the unknown constants have in their ranges"),
    ];
    let cases: Vec<&str> = cases.into_iter().filter_map(|(applies, case)| applies.then_some(case)).collect();

    let lap = timed(statement, about(system.period.middle() * f64::from(verdict.periods()), 9));
    let (alike, cycle) = match is_disturbed {
        true => (" that meet the same disturbance", "Under any constant disturbance, exactly"),
        false => ("", "Exactly"),
    };
    let mut points = vec![
        format!(
            "From {} on, and for ever, the state stays in a tube, within {} of its centre. The tube repeats \
             every lap, which is {} and lasts {lap}.",
            entry(verdict),
            Rounded(verdict.radius()),
            counted(verdict.periods(), "period"),
        ),
        format!(
            "Two solutions in the tube{alike} draw together: each lap, the gap between them shrinks to {} of its \
             size or less, in the tube's own norm. {cycle} one solution in the tube repeats every lap, and it \
             attracts the others.",
            Rounded(verdict.contraction()),
        ),
    ];
    points.extend(bounds_kept(&statement.safe, "safe", "At all times"));
    points.extend(bounds_kept(&statement.target, "target", &format!("From {} on", entry(verdict))));
    points.extend(objective(verdict));
    let items: String = points.iter().map(|point| element("li", point)).collect();
    format!("{}<ol>\n{items}</ol>\n", element("p", &format!("{}:", cases.join(", and "))))
}

/// A bound, as the problem has it.
fn required(Ranged { range: [low, high], .. }: &Ranged) -> String {
    match (low.as_str(), high.as_str()) {
        (low, "inf") => format!("at least {low}"),
        ("-inf", high) => format!("at most {high}"),
        (low, high) => format!("between {low} and {high}"),
    }
}

fn bounds_kept(bounds: &[Ranged], part: &str, when: &str) -> Option<String> {
    let each: Vec<String> = bounds.iter().map(|bound| format!("{} is {}", bound.name, required(bound))).collect();
    match each.len() {
        0 => None,
        1..=4 => Some(format!("{when}, the {part} bounds hold: {}.", each.join("; "))),
        count => Some(format!("{when}, the {part} bounds on {count} quantities hold. They are listed under Margins.")),
    }
}

fn objective(verdict: &Verdict) -> Option<String> {
    let (first, cycle) = (span(verdict.first_period_objective()?), span(verdict.cycle_objective()?));
    Some(match verdict.statement().objective.as_ref()? {
        Objective::Maximize(text) | Objective::Minimize(text) => {
            format!("The mean of {text} is {first} over the first period, and {cycle} over each lap in the tube.")
        }
        Objective::Reach(goals) => {
            let goal: Vec<String> = goals.iter().map(|goal| format!("{} = {}", goal.name, goal.value)).collect();
            let goal = goal.join(", ");
            format!("The distance from {goal} is {first} after the first period, and {cycle} after each in the tube.")
        }
    })
}

/// How far the proved range of each bounded quantity is from its bounds.
pub fn margins(verdict: &Verdict) -> String {
    let statement = verdict.statement();
    let margin = |above: f64, below: f64| match above.is_finite() && below.is_finite() {
        true => down((Interval::point(above) - below).low(), 3).to_string(),
        false => "no bound".into(),
    };
    let stated = statement.safe.iter().chain(&statement.target);
    let rows = verdict.bounds().into_iter().zip(stated).map(|(bound, stated)| {
        let when =
            if bound.part == "safe" { "safe, always".into() } else { format!("target, from {}", entry(verdict)) };
        let (low, high) = (margin(bound.proved[0], bound.required[0]), margin(bound.required[1], bound.proved[1]));
        vec![label(statement, &bound.name), when, required(stated), span(bound.proved), low, high]
    });
    match table("figures", &["Quantity", "Bound", "Required", "Proved", "Margin below", "Margin above"], rows) {
        none if none.is_empty() => element("p", "The problem sets no safe or target bound."),
        table => table,
    }
}

/// The proved range of each state.
pub fn ranges(verdict: &Verdict) -> String {
    let figures = verdict.figures();
    let rows = (figures.range.iter().zip(&figures.cycle_range))
        .map(|(always, later)| vec![label(verdict.statement(), &always.name), span(always.range), span(later.range)]);
    table("figures", &["State", "At all times", &format!("From {} on", entry(verdict))], rows)
}
