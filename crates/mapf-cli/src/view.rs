//! `mapf view`.

use std::path::PathBuf;

use mapf_core::io;
use mapf_view::View;

use crate::failure::{Exit, Failure, Result};
use crate::input::Input;
use crate::output;

const AFTER_HELP: &str = "\
An invalid plan is drawn too, with its faults marked.

Examples:
  mapf view -m room.map -a room.scen -k 20 --plan plan.json -o plan.html
  mapf view roadmap.yaml --plan schedule.yaml -o plan.svg";

/// Draw a plan as a web page that plays it, or as a picture
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// The plan, in any format that `validate` reads
    #[arg(long, value_name = "FILE")]
    plan: PathBuf,
    /// The .html or .svg file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    input: Input,
}

pub fn run(args: &Args) -> Result<Exit> {
    let extension = args.output.extension().unwrap_or_default().to_ascii_lowercase();
    if !matches!(extension.to_str(), Some("html" | "htm" | "svg")) {
        let cause = "unknown format: end it in .html or .svg";
        return Err(Failure::input(format!("{}: {cause}", args.output.display())));
    }
    args.input.check_outputs(&[&args.plan], &[&args.output])?;
    let instance = args.input.read()?;
    let plan = io::read_labelled_plan(&args.plan, &instance, &args.input.label())?;
    let title = args.input.file().file_name().unwrap_or_default().to_string_lossy();
    let view = View::new(&title, &instance, &plan).map_err(Failure::input)?;
    if let Some(first) = view.first_fault() {
        output::remark("note", &format!("the plan is invalid: {first}"));
    }
    let text = if extension == "svg" { view.svg() } else { view.html() };
    output::write(&args.output, text.as_bytes())?;
    Ok(Exit::Success)
}
