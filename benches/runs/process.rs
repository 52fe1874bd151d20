//! Runs a program to its end, and reads back what it cost and what it wrote.

use std::error::Error;
use std::path::Path;
use std::process::Command;
use std::time::Instant;
use wait4::Wait4;

pub type Outcome<T = ()> = Result<T, Box<dyn Error>>;

pub struct Cost {
    pub wall_seconds: f64,
    /// Ratios use this: unlike wall time, it changes little when the machine has other work.
    pub cpu_seconds: f64,
    pub peak_mebibytes: f64,
}

impl Cost {
    pub fn of(label: &str, command: &mut Command) -> Outcome<Self> {
        let started = Instant::now();
        let used = command.spawn().map_err(|error| format!("{label}: {error}"))?.wait4()?;
        if !used.status.success() {
            return Err(format!("{label}: {}", used.status).into());
        }
        let cost = Self {
            wall_seconds: started.elapsed().as_secs_f64(),
            cpu_seconds: (used.rusage.utime + used.rusage.stime).as_secs_f64(),
            peak_mebibytes: used.rusage.maxrss as f64 / f64::from(1 << 20),
        };
        let Self { wall_seconds, cpu_seconds, peak_mebibytes } = cost;
        println!(
            "{label}: {cpu_seconds:.2} s CPU, {wall_seconds:.2} s wall, {peak_mebibytes:.0} MiB"
        );
        Ok(cost)
    }
}

/// A finished run of `porofrac` on one thread.
pub struct Run {
    pub cost: Cost,
    summary: serde_json::Value,
    folder: tempfile::TempDir,
}

impl Run {
    /// `case` is relative to the package. `settings` are as for `--set`.
    pub fn new(case: &str, settings: &[&str]) -> Outcome<Self> {
        let folder = tempfile::tempdir()?;
        let mut command = Command::new(env!("CARGO_BIN_EXE_porofrac"));
        command.arg("run").arg(Path::new(env!("CARGO_MANIFEST_DIR")).join(case));
        command.args(["--quiet", "--threads", "1", "--out"]).arg(folder.path());
        command.args(settings.iter().flat_map(|setting| ["--set", setting]));
        let cost = Cost::of([&[case], settings].concat().join(" ").as_str(), &mut command)?;
        let summary = serde_json::from_slice(&std::fs::read(folder.path().join("summary.json"))?)?;
        let run = Self { cost, summary, folder };

        let counts = ["unknowns", "steps", "failed_steps", "newton_iterations"]
            .map(|key| format!("{} {}", run.summary[key], key.replace('_', " ")));
        let share = |key| run.number(&format!("/seconds/{key}")) / run.number("/seconds/total");
        let shares = ["setup", "assembly", "linear", "output"]
            .map(|key| format!("{key} {:.0} %", 100.0 * share(key)));
        println!("    {}; {}", counts.join(", "), shares.join(", "));
        Ok(run)
    }

    /// From `summary.json`, by JSON pointer.
    pub fn number(&self, pointer: &str) -> f64 {
        self.summary.pointer(pointer).and_then(serde_json::Value::as_f64).unwrap_or(f64::NAN)
    }

    pub fn seconds_per_iteration(&self) -> f64 {
        self.cost.cpu_seconds / self.number("/newton_iterations")
    }

    pub fn column(&self, file: &str, name: &str) -> Outcome<Vec<f64>> {
        let mut table = csv::Reader::from_path(self.folder.path().join(file))?;
        let index = table.headers()?.iter().position(|header| header == name);
        let index = index.ok_or_else(|| format!("{file} has no column {name}"))?;
        table.records().map(|record| Ok(record?[index].parse()?)).collect()
    }

    /// The largest difference in some columns, over the largest value that `reference` has there.
    pub fn difference(&self, reference: &Self, file: &str, names: &[&str]) -> Outcome<f64> {
        let (mut difference, mut size) = (0.0f64, 0.0f64);
        for name in names {
            for (own, other) in self.column(file, name)?.iter().zip(reference.column(file, name)?) {
                difference = difference.max((own - other).abs());
                size = size.max(other.abs());
            }
        }
        Ok(difference / size)
    }
}
