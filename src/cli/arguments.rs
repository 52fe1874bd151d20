//! The commands, their flags and their help.

use clap::{Args, Parser, Subcommand};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  porofrac example                  list the shipped cases
  porofrac example depletion        write depletion.json here
  porofrac run depletion.json       run it; then open results/depletion/report.html
  porofrac schema > schema.json     let an editor complete and check case files

Exit status:
  0  done
  1  anything else: an interruption, a full disk, a failed Jacobian check
  2  bad input; nothing is written
  3  no convergence; everything up to the last good step is written";

const RUN_EXAMPLES: &str = "\
Examples:
  porofrac run case.json
  porofrac run case.json --out results/xfem --set fractures.enrichment=xfem
  porofrac run case.json --set 'grid.cells=[90,90]' --set 'wells[0].pressure=8 MPa'
  porofrac run case.json --resume --set 'time.end=10 day'";

/// Two-phase flow coupled to rock deformation, with embedded fractures that open, stick or slip
#[derive(Parser)]
#[command(name = "porofrac", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a case and write its results
    #[command(after_help = RUN_EXAMPLES)]
    Run(RunArguments),
    /// Read and validate a case without solving it
    Check(CaseArguments),
    /// Compare the derived Jacobian with finite differences, block by block
    CheckJacobian {
        #[command(flatten)]
        case: CaseArguments,
        /// Print every block as JSON
        #[arg(long)]
        json: bool,
    },
    /// List the shipped cases, or write one into the current folder
    Example {
        /// The case to write, as NAME.json with the files that it needs
        name: Option<String>,
    },
    /// List the laws and their parameters
    Models,
    /// Print the JSON Schema of a case file
    Schema,
}

#[derive(Args)]
pub struct CaseArguments {
    /// The case file
    #[arg(value_name = "CASE.json")]
    pub case: PathBuf,
    /// Override one key; VALUE is JSON, or else a string. May be repeated
    #[arg(long, value_name = "PATH=VALUE")]
    pub set: Vec<String>,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

#[derive(Args)]
pub struct RunArguments {
    #[command(flatten)]
    pub case: CaseArguments,
    /// The folder for the results [default: results/CASE]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Print only warnings and errors
    #[arg(long, short)]
    pub quiet: bool,
    /// Go on from the folder's checkpoint, if it has one
    #[arg(long)]
    pub resume: bool,
}
