//! What was proved, in plain words and in tables.

use super::labels::{label, timed, unit};
use super::markup::{element, table};
use crate::arith::Interval;
use crate::arith::decimal::{Rounded, down};
use crate::check::printed::Precision::Brief;
use crate::input::text::shortened;
use crate::problem::{Objective, Ranged};
use crate::{Scope, Verdict};

fn span([low, high]: [f64; 2]) -> String {
    if low == high { Rounded(low).to_string() } else { format!("{} to {}", Rounded(low), Rounded(high)) }
}

fn between([low, high]: [f64; 2]) -> String {
    format!("between {} and {}", Rounded(low), Rounded(high))
}

/// A time as the problem has it, or as a decimal, with its unit.
fn at(verdict: &Verdict, time: &str) -> String {
    let time = shortened(time, 60);
    unit(verdict.statement(), "t").map_or_else(|| format!("t = {time}"), |unit| format!("t = {time} {unit}"))
}

/// The entry time, or else the horizon.
fn turning_time(verdict: &Verdict) -> String {
    let entry = verdict.printed_entry(Brief).map(|entry| entry.to_string());
    at(verdict, &entry.or_else(|| verdict.printed_horizon()).unwrap_or_default())
}

/// When the `safe` bounds hold, and when the late ranges do. Each can follow a verb.
fn times(verdict: &Verdict) -> [String; 2] {
    let time = turning_time(verdict);
    match verdict.claim() {
        Scope::Horizon => [format!("up to {time}"), format!("at {time}")],
        _ => ["at all times".into(), format!("from {time} on")],
    }
}

fn capitalized(words: &str) -> String {
    words[..1].to_uppercase() + &words[1..]
}

/// One sentence for the top of the page.
pub fn finding(verdict: &Verdict) -> String {
    let statement = verdict.statement();
    let met = match statement.safe.len() + statement.target.len() {
        0 => "The ranges below are proved".into(),
        1 => "The requirement is proved".into(),
        2 => "Both requirements are proved".into(),
        count => format!("All {count} requirements are proved"),
    };
    match verdict.claim() {
        Scope::Convergence => format!("{met}, and so is convergence."),
        Scope::Bounds => format!("{met}. Convergence is not claimed."),
        Scope::Horizon => format!("{met}, for a run {}. Convergence is not claimed.", times(verdict)[0]),
    }
}

/// The claim, as a list of sentences.
pub fn words(verdict: &Verdict) -> String {
    let (statement, system) = (verdict.statement(), verdict.system());
    let cases = [
        (true, "Wherever the system starts in its initial set"),
        (system.uncertain.len() > system.constants, "whatever the disturbances do within their limits"),
        (system.constants > 0, "whichever values the unknown constants have in their ranges"),
    ];
    let cases: Vec<&str> = cases.into_iter().filter_map(|(applies, case)| applies.then_some(case)).collect();
    let [always, late] = times(verdict);
    let settled = verdict.printed_target_time(Brief).map(|time| format!("From {} on", at(verdict, &time.to_string())));
    let ranges = match verdict.claim() {
        Scope::Horizon => {
            format!("The table gives each state's range {always}, and at that time. Nothing later is claimed.")
        }
        _ => format!(
            "The table gives each state's range {always}, and from the entry time on, which is {}.",
            turning_time(verdict)
        ),
    };
    let points = [
        bounds_kept(&statement.safe, "safe", &capitalized(&always)),
        bounds_kept(&statement.target, "target", &settled.unwrap_or_else(|| capitalized(&late))),
        statement.settle_by.as_ref().map(|deadline| format!("That meets the deadline, {}.", at(verdict, deadline))),
        Some(ranges),
        convergence(verdict),
        objective(verdict),
    ];
    let items: String = points.iter().flatten().map(|point| element("li", point)).collect();
    format!("{}<ol>\n{items}</ol>\n", element("p", &format!("{}:", cases.join(", and "))))
}

fn convergence(verdict: &Verdict) -> Option<String> {
    let (system, length) = (verdict.system(), timed(verdict.statement(), verdict.printed_lap(Brief)?));
    if verdict.claim() == Scope::Bounds {
        return Some("Convergence is not claimed: two solutions need not approach one another, or repeat.".into());
    }
    let is_disturbed = system.uncertain.len() > system.constants;
    let alike = match (system.constants > 0, is_disturbed) {
        (true, true) => " with the same constants and the same disturbance",
        (true, false) => " with the same constants",
        (false, true) => " that meet the same disturbance",
        (false, false) => "",
    };
    let lap = match (system.has_period, verdict.periods()) {
        (true, 1) => format!("period ({length})"),
        (true, periods) => format!("{periods} periods ({length})"),
        (false, _) => format!("time span of {length}"),
    };
    Some(format!(
        "Two solutions{alike} draw together. From the entry time on, they differ in each state by at most its \
         gap below, times {} for every further {lap}. {} approach one periodic solution.",
        Rounded(verdict.contraction()),
        if is_disturbed { "If the disturbance is constant, they" } else { "They" },
    ))
}

/// A bound, as the problem has it.
fn required(Ranged { range: [low, high], .. }: &Ranged) -> String {
    match (low.as_str(), high.as_str()) {
        ("-inf", "inf") => "defined".into(),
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
        count => Some(format!("{when}, the {part} bounds on {count} quantities hold. They are listed above.")),
    }
}

fn objective(verdict: &Verdict) -> Option<String> {
    let [first, cycle, whole] = verdict.printed_ranges(Brief).objective.map(|ends| ends.map(between));
    let (subject, over) = match verdict.statement().objective.as_ref()? {
        Objective::Maximize(text) | Objective::Minimize(text) => (format!("The mean of {text}"), "over"),
        Objective::Reach(goals) => {
            let goal: Vec<String> = goals.iter().map(|goal| format!("{} = {}", goal.name, goal.value)).collect();
            (format!("The distance from {}", goal.join(", ")), "after")
        }
    };
    let period = match verdict.system().has_period {
        true => "the first period".into(),
        false => {
            format!("a first time span of {}", timed(verdict.statement(), Rounded(verdict.system().period.middle())))
        }
    };
    Some(match whole {
        Some(whole) => format!("{subject} is {whole} {over} the whole run."),
        None => {
            format!("{subject} is {} {over} {period}, and {} {over} each cycle from the entry time on.", first?, cycle?)
        }
    })
}

/// Each requirement, and how far the proved range is from it.
pub fn margins(verdict: &Verdict) -> String {
    let (statement, [always, late]) = (verdict.statement(), times(verdict));
    // The bound is proved to hold, so a margin below 0 is only rounding.
    let margin = |above: f64, below: f64| match above.is_finite() && below.is_finite() {
        true => down((Interval::point(above) - below).low().max(0.0), 3).to_string(),
        false => "no bound".into(),
    };
    let stated = statement.safe.iter().chain(&statement.target).zip(verdict.printed_ranges(Brief).bounds);
    let rows = verdict.bounds().into_iter().zip(stated).map(|(bound, (stated, proved))| {
        let when = format!("{}, {}", bound.part, if bound.part == "safe" { &always } else { &late });
        let (low, high) = (margin(bound.proved[0], bound.required[0]), margin(bound.required[1], bound.proved[1]));
        vec![label(statement, &bound.name), when, required(stated), span(proved), low, high]
    });
    let deadline = statement.settle_by.as_ref().zip(verdict.system().settle_by).zip(verdict.printed_target_time(Brief));
    let deadline = deadline.map(|((stated, deadline), time)| {
        let (name, above) =
            (super::labels::with_unit(statement, "time to target", "t"), margin(deadline.low(), time.0));
        vec![name, "deadline".into(), format!("at most {stated}"), format!("at most {time}"), "no bound".into(), above]
    });
    let headings = ["Quantity", "Bound", "Required", "Proved", "Margin below", "Margin above"];
    match table("figures", &headings, rows.chain(deadline)) {
        none if none.is_empty() => element("p", "The problem sets no safe or target bound."),
        table => table,
    }
}

/// The proved range of each state.
pub fn ranges(verdict: &Verdict) -> String {
    let (ranges, converges) = (verdict.printed_ranges(Brief), verdict.claim() == Scope::Convergence);
    let rows = verdict.states().iter().enumerate().map(|(k, name)| {
        let gap = converges.then(|| verdict.gap(name).map_or("not bounded".into(), |gap| Rounded(gap).to_string()));
        [label(verdict.statement(), name), span(ranges.always[k]), span(ranges.late[k])]
            .into_iter()
            .chain(gap)
            .collect()
    });
    let [always, late] = times(verdict).map(|words| capitalized(&words));
    table("figures", &["State", &always, &late, "Gap"][..3 + usize::from(converges)], rows)
}
