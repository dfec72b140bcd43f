//! Where the benchmark comes from. A file is used only if it matches the manifest, and stand-ins
//! only if the benchmark was neither named nor obtainable.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::download;
use super::manifest::Manifest;
use crate::results::Request;
use crate::suite::{STAND_INS, map_file};

#[derive(Clone, Debug, clap::Args)]
pub struct Source {
    /// The benchmark's folder [default: MAPF_DATA, else data/cache, else a download]
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Never download; without the benchmark, run on generated stand-ins
    #[arg(long)]
    offline: bool,
    /// Where the benchmark's archives are
    #[arg(long, value_name = "URL", default_value = "https://movingai.com/benchmarks/mapf")]
    mirror: String,
}

impl Source {
    /// The benchmark's folder, or `None` if stand-ins must do.
    pub fn find(
        &self,
        root: &Path,
        request: &Request,
        say: &dyn Fn(&str),
    ) -> Result<Option<PathBuf>> {
        let manifest = Manifest::read(root)?;
        let files = request.sources().flat_map(|it| [map_file(it.1.file), it.0.scenario_file()]);
        let needed: BTreeSet<String> = files.collect();
        let variable = std::env::var_os("MAPF_DATA").filter(|value| !value.is_empty());
        if let Some(named) = self.data.clone().or(variable.map(|value| root.join(value))) {
            let verified = manifest.verify_folder(&named, &needed);
            verified.with_context(|| format!("{} does not hold the benchmark", named.display()))?;
            return Ok(Some(named));
        }
        let cache = root.join("data/cache/movingai");
        if manifest.verify_folder(&cache, &needed).is_ok() {
            return Ok(Some(cache));
        }
        if !self.offline {
            say(&format!("Downloading the benchmark from {}", self.mirror));
            match download::fetch(&self.mirror, &manifest, &needed, &cache) {
                Ok(()) => return manifest.verify_folder(&cache, &needed).map(|()| Some(cache)),
                Err(error) => say(&format!("warning: the download failed: {error:#}")),
            }
        }
        ensure!(
            !request.climbs() && request.maps().all(|(map, _)| map.family.is_some()),
            "only the paper's maps and experiments have stand-ins. Run without --offline, or unpack \
             mapf-map.zip, mapf-scen-random.zip and mapf-scen-even.zip from \
             https://movingai.com/benchmarks/mapf/ into one flat folder and pass it as --data DIR"
        );
        say(STAND_INS);
        Ok(None)
    }
}
