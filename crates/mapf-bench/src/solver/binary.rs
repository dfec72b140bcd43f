//! Finds each solver's binary and names its build. Ours is named by what it is compiled from, so
//! the name is the same on every machine and survives changes to comments, tests and this crate.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use super::Entrant;
use crate::files;
use crate::results::Kind;

const SOLVER_CRATES: [&str; 6] =
    ["mapf-core", "mapf-lowlevel", "mapf-symmetry", "mapf-cbs", "mapf-check", "mapf-cli"];

/// Fills in every entrant's command and build. Without `given`, ours is built from `root`.
pub fn locate(
    lineup: &mut [Entrant],
    root: &Path,
    given: Option<&Path>,
    say: &dyn Fn(&str),
) -> Result<()> {
    for peer in lineup.iter_mut().filter(|entrant| entrant.solver.kind != Kind::Ours) {
        peer.solver.build = hash_command(&peer.command)?;
        // Rows from one core must not mix with rows from several.
        peer.solver.build += if peer.solver.kind.is_pinned() { "-pinned" } else { "" };
        for file in peer.command.iter_mut().filter(|word| word.is_file()) {
            *file = std::path::absolute(&file)?;
        }
    }
    let (binary, build) = match given {
        Some(binary) => (std::path::absolute(binary)?, hash_command(&[binary.to_owned()])?),
        None => build(root, say)?,
    };
    for ours in lineup.iter_mut().filter(|entrant| entrant.solver.kind == Kind::Ours) {
        (ours.command, ours.solver.build) = (vec![binary.clone()], build.clone());
    }
    Ok(())
}

fn short_hash(bytes: &[u8]) -> String {
    files::sha256(bytes)[..12].to_owned()
}

/// A word that names a file counts by its content, so a binary may move.
fn hash_command(command: &[PathBuf]) -> Result<String> {
    let words: Vec<_> = command.iter().map(|word| word.to_string_lossy()).collect();
    ensure!(command.iter().any(|word| word.is_file()), "no such binary: {}", words.join(" "));
    let mut bytes = Vec::new();
    for (path, word) in command.iter().zip(&words) {
        bytes.extend(if path.is_file() { files::read(path)? } else { word.as_bytes().to_vec() });
        bytes.push(0);
    }
    Ok(short_hash(&bytes))
}

/// Keeps a copy of each build, so that rebuilding the workspace cannot change a running benchmark.
fn build(root: &Path, say: &dyn Fn(&str)) -> Result<(PathBuf, String)> {
    let name = fingerprint(root)?;
    let copy = root.join(format!("target/solvers/mapf-{name}{}", std::env::consts::EXE_SUFFIX));
    if !copy.is_file() {
        say("Building the solver.");
        let build =
            "build --release -p mapf-cli --bin mapf --message-format json-render-diagnostics";
        let executable = |line: &str| {
            let message: serde_json::Value = serde_json::from_str(line).ok()?;
            message["executable"].as_str().map(PathBuf::from)
        };
        let built =
            cargo(root, build)?.lines().find_map(executable).context("no binary was built")?;
        ensure!(fingerprint(root)? == name, "the solver's sources changed during its build");
        files::replace(&copy, |draft| std::fs::copy(built, draft).map(drop))?;
    }
    Ok((copy, name))
}

fn cargo(root: &Path, arguments: &str) -> Result<String> {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.args(arguments.split(' ')).current_dir(root).stderr(Stdio::inherit());
    let output = command.output().context("cannot run cargo")?;
    ensure!(output.status.success(), "`cargo {arguments}` failed");
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

fn fingerprint(root: &Path) -> Result<String> {
    let tree = cargo(root, "tree -p mapf-cli --edges normal --prefix none --format {f}:{p}")?;
    // A package's features, name and version, without the path that follows them.
    let packages = tree.lines().map(|line| line.split(" (").next().unwrap_or(line));
    let mut text: String = packages.collect();
    let mut variables: Vec<_> =
        std::env::vars_os().map(|(k, v)| format!("{}={}", k.display(), v.display())).collect();
    variables.retain(|v| v.starts_with("RUSTFLAGS=") || v.starts_with("CARGO_PROFILE_RELEASE_"));
    variables.sort();
    text.extend(variables);
    Ok(short_hash((text + &code(root)?).as_bytes()))
}

/// The solver's sources and build settings, without comment lines.
fn code(root: &Path) -> Result<String> {
    let mut text = String::new();
    let mut open: Vec<_> =
        SOLVER_CRATES.map(|name| root.join("crates").join(name).join("src")).into();
    while let Some(path) = open.pop() {
        if path.is_dir() {
            let entries = path.read_dir()?.map(|entry| Ok(entry?.path()));
            let mut entries = entries.collect::<Result<Vec<_>>>()?;
            entries.sort();
            open.extend(entries);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let source = files::read_text(&path)?;
            text.extend(source.lines().map(str::trim).filter(|line| !line.starts_with("//")));
        }
    }
    for settings in ["Cargo.toml", "rust-toolchain.toml", ".cargo/config.toml"] {
        let settings = files::read_text(&root.join(settings))?;
        let mut matters = false;
        for line in settings.lines().filter(|line| !line.starts_with('#')) {
            if line.starts_with('[') {
                let tables = ["[profile.release", "[toolchain", "[build", "[target"];
                matters = tables.iter().any(|table| line.starts_with(table));
            }
            text += if matters { line } else { "" };
        }
    }
    Ok(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_solvers_code_and_settings_name_a_build() {
        let root = tempfile::tempdir().unwrap();
        let after = |file: &str, text: &str| {
            files::write(&root.path().join(file), text).unwrap();
            code(root.path()).ok()
        };
        after("rust-toolchain.toml", "");
        after(".cargo/config.toml", "");
        after("Cargo.toml", "[profile.release]\nlto = true\n");
        let first = after("crates/mapf-cbs/src/a/b.rs", "fn a() {}");
        assert!(first.is_some());
        assert_eq!(after("crates/mapf-cbs/src/a/b.rs", "/// New.\nfn a() {}\n"), first);
        assert_eq!(after("crates/mapf-cbs/tests/it.rs", "fn b() {}"), first);
        assert_eq!(after("crates/mapf-bench/src/report.rs", "fn b() {}"), first);
        assert_eq!(
            after("Cargo.toml", "[profile.release]\nlto = true\n[profile.dev]\nx = 1"),
            first
        );
        let second = after("Cargo.toml", "[profile.release]\nlto = false\n");
        assert_ne!(second, first);
        assert_ne!(after("crates/mapf-cbs/src/a/b.rs", "fn c() {}"), second);
    }
}
