//! `tubecert schema`.

use serde_json::{Value, json};

use super::exit::{Outcome, Status};
use super::output;
use crate::certificate::{Certificate, FORMAT, VERSION, version2};
use crate::problem::limits;

/// Print the JSON Schema of a problem file or a certificate
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tubecert schema problem > problem.schema.json")]
pub struct Arguments {
    /// The kind of file
    #[arg(value_enum)]
    kind: Kind,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    Problem,
    Certificate,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let schema = match arguments.kind {
        Kind::Problem => problem(),
        Kind::Certificate => certificate(),
    };
    output::print(&format!("{schema:#}"))?;
    Ok(Status::Success)
}

/// A file fits the schema of one format version or of the other.
fn certificate() -> Value {
    let mut generator = schemars::SchemaGenerator::default();
    let versions = [generator.subschema_for::<Certificate>(), generator.subschema_for::<version2::Certificate>()];
    let mut definitions = Value::from(generator.take_definitions(true));
    for (name, version) in [("Certificate", VERSION), ("Certificate2", version2::VERSION)] {
        definitions[name]["properties"]["format"]["const"] = FORMAT.into();
        definitions[name]["properties"]["version"]["const"] = version.into();
    }
    json!({
        "$schema": generator.settings().meta_schema,
        "title": "tubecert certificate",
        "oneOf": versions,
        "$defs": definitions,
    })
}

/// The problem file is read from its text and has no Rust type, so its schema is written out. It is
/// draft 7, which TOML editors understand.
fn problem() -> Value {
    let value = || json!({"$ref": "#/definitions/value"});
    let range = || json!({"$ref": "#/definitions/range"});
    let list = |item: Value| json!({"type": "array", "items": item, "minItems": 1});
    let by_name = |item: Value| json!({"type": "object", "additionalProperties": item});
    let either = |a: Value, b: Value| json!({"anyOf": [a, b]});
    let table = |keys: Value| json!({"type": "object", "properties": keys, "additionalProperties": false});
    let text = || json!({"type": "string"});
    let count = |least: usize| json!({"type": "integer", "minimum": least});
    let with = |mut schema: Value, key: &str, addition: Value| {
        schema[key] = addition;
        schema
    };
    let about = |description: &str, schema: Value| with(schema, "description", description.into());
    let one_of = |keys: &[&str]| keys.iter().map(|key| json!({"required": [key]})).collect::<Value>();

    let disturbance = table(json!({
        "names": about("Disturbances that together lie in a Euclidean ball about 0.", list(text())),
        "radius": about("The radius of that ball.", value()),
        "bounds": about("Disturbances that each lie in a range.", by_name(range())),
    }));
    let extent = || either(range(), value());
    let initial = table(json!({
        "center": about("A value for each state.", either(by_name(value()), list(value()))),
        "radius": about("The Euclidean radius about the centre. The default is 0.", value()),
        "box": about("A range for each state.", either(by_name(extent()), list(extent()))),
    }));
    let spaced = table(json!({"min": value(), "max": value(), "count": count(1)}));
    let spaced = with(spaced, "required", json!(["min", "max", "count"]));
    let control = table(json!({
        "tau": about("The length of every slot.", value()),
        "durations": about("The length of each slot.", list(value())),
        "pattern": about("Each input's value in each slot.", by_name(list(value()))),
        "pattern_file": about("A CSV file with a column for each input and a row for each slot.", text()),
        "inputs": about("The values that synthesis may give each input.", by_name(either(list(value()), spaced))),
    }));
    let jump = table(json!({
        "at": about("A time within the period, or a list of them.", either(value(), list(value()))),
        "every": about("A spacing that divides the period. The first jump is at 0.", value()),
        "set": about("New values of states, from the state before the jump.", with(by_name(value()), "minProperties", 1.into())),
    }));
    let jump = with(with(jump, "oneOf", one_of(&["at", "every"])), "required", json!(["set"]));
    let objective = table(json!({
        "maximize": about("An expression whose time average should be high.", value()),
        "minimize": about("An expression whose time average should be low.", value()),
        "reach": about("States and the values that they should be near at the end of the period.", by_name(value())),
    }));
    let synthesis = table(json!({
        "slots": about("The number of slots in the pattern.", with(count(1), "maximum", limits::SLOTS.into())),
        "grid": about("Grid points on each axis.", count(2)),
        "domain": about("The grid's range for each state.", by_name(range())),
        "horizon": about("Where the objective is taken: the first period, or the cycle.", json!({"enum": ["first", "periodic"]})),
        "average": about("Bounds on the time average of an input or a state.", by_name(range())),
    }));
    json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "tubecert problem",
        "type": "object",
        "required": ["dynamics", "initial"],
        "dependencies": {"horizon": {"not": {"anyOf": one_of(&["prove", "settle_by"])}}, "settle_by": ["target"]},
        "additionalProperties": false,
        "properties": {
            "name": about("A title for reports.", text()),
            "description": about("A description for reports.", text()),
            "units": about("The unit of each name, for reports. `t` names time.", by_name(text())),
            "period": about("The period. With a control, it must equal the slots' total. It is optional with a horizon, or with no `t` or jump.", value()),
            "prove": about("What to claim. \"bounds\" leaves out convergence.", json!({"enum": ["convergence", "bounds"]})),
            "horizon": about("The claim is for times up to this alone, and `target` holds at its end.", value()),
            "settle_by": about("`target` must hold from this time on.", value()),
            "parameters": about("Constants. A range is an unknown constant.", by_name(extent())),
            "definitions": about("Named subexpressions.", by_name(value())),
            "dynamics": about("Each state and its derivative.", with(by_name(value()), "minProperties", 1.into())),
            "disturbance": about("Bounded signals that may vary in any way.", disturbance),
            "initial": about("Where solutions start.", with(initial, "oneOf", one_of(&["center", "box"]))),
            "control": about("The repeating pattern.", control),
            "jump": about("Resets of the state at fixed times. Those at one time happen in this order.", either(json!({"type": "array", "items": jump}), jump)),
            "safe": about("Ranges of states or definitions that hold always.", by_name(range())),
            "target": about("Ranges of states or definitions that hold from the entry time on, from `settle_by` on, or at the horizon.", by_name(range())),
            "objective": about("What to enclose and optimise.", with(objective, "oneOf", one_of(&["maximize", "minimize", "reach"]))),
            "synthesis": about("How to search for a pattern.", synthesis),
        },
        "definitions": {
            "value": about("A number, exact as written, or an expression.", json!({"type": ["number", "string"]})),
            "range": about("[low, high]", json!({"type": "array", "items": value(), "minItems": 2, "maxItems": 2})),
        },
    })
}
