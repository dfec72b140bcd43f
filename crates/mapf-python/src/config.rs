//! Keyword options, with the command's names and words, as a `Config`.

use std::time::Duration;

use mapf_cbs::{CorridorRule, Heuristic, LowLevel, MutexRule, Preset, RectangleRule};
use pyo3::conversion::FromPyObjectOwned;
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{bad_value, choose, word};

/// Thirty years serve for infinity, and can still be added to an `Instant`.
const MAX_SECONDS: f64 = 1e9;

/// The options of a solve.
#[pyclass(frozen, module = "mapf_cbs._native")]
pub struct Config(pub mapf_cbs::Config);

#[pymethods]
impl Config {
    #[new]
    fn new(options: &Bound<'_, PyDict>) -> PyResult<Self> {
        let mut preset = Preset::Best;
        if let Some(value) = options.get_item("preset")?.filter(|value| !value.is_none()) {
            let given: String = Setting { key: "preset", value }.get("a string")?;
            preset = choose("preset", &given, Preset::ALL, |it| it.name().into())?;
        }
        let config =
            options.iter().try_fold(mapf_cbs::Config::preset(preset), |config, (key, value)| {
                Setting { key: &key.extract::<String>()?, value }.apply(config)
            });
        config.map(Self)
    }
}

struct Setting<'a, 'py> {
    key: &'a str,
    value: Bound<'py, PyAny>,
}

impl<'py> Setting<'_, 'py> {
    fn apply(&self, config: mapf_cbs::Config) -> PyResult<mapf_cbs::Config> {
        use {CorridorRule as C, Heuristic as H, MutexRule as M, RectangleRule as R};
        macro_rules! set {
            ($($name:ident => $value:expr,)*) => {
                match self.key {
                    "preset" => config,
                    $(stringify!($name) if self.value.is_none() => config,
                    stringify!($name) => {
                        let value = $value;
                        config.$name(value)
                    })*
                    key => return Err(PyTypeError::new_err(format!("there is no option {key:?}"))),
                }
            };
        }
        Ok(set! {
            time_limit => Duration::from_secs_f64(self.number(0.0..=f64::INFINITY)?.min(MAX_SECONDS)),
            // In MiB, with 0 for none. A cast saturates.
            memory_limit => match self.number(0.0..=f64::INFINITY)? {
                0.0 => return Ok(config),
                mebibytes => (mebibytes * f64::from(1 << 20)) as u64,
            },
            node_limit => self.count()?,
            pair_node_limit => self.count()?,
            threads => self.count()?,
            suboptimality => self.number(1.0..=f64::MAX)?,
            heuristic => self.choice(&[H::Zero, H::Cg, H::Dg, H::Wdg])?,
            rectangle => self.choice(&[R::None, R::R, R::Rm, R::Gr, R::Wave])?,
            corridor => self.choice(&[C::None, C::C, C::Pc, C::Stc, C::Gc])?,
            mutex => self.choice(&[M::Off, M::Before, M::After])?,
            low_level => self.choice(&[LowLevel::AStar, LowLevel::Sipp])?,
            target => self.switch()?,
            bypass => self.switch()?,
            prioritize => self.switch()?,
            disjoint => self.switch()?,
            cores => self.switch()?,
            joint => self.switch()?,
            anytime => self.switch()?,
        })
    }

    fn refusal(&self, expected: &str) -> String {
        format!("{} must be {expected}, not {:?}", self.key, self.value)
    }

    fn get<T: FromPyObjectOwned<'py>>(&self, expected: &str) -> PyResult<T> {
        self.value.extract::<T>().map_err(|error| {
            match error.into().is_instance_of::<PyOverflowError>(self.value.py()) {
                true => bad_value(self.refusal(expected)),
                false => PyTypeError::new_err(self.refusal(expected)),
            }
        })
    }

    fn count<T: FromPyObjectOwned<'py>>(&self) -> PyResult<T> {
        self.get("a whole number from 0 to 2**64 - 1")
    }

    fn number(&self, range: std::ops::RangeInclusive<f64>) -> PyResult<f64> {
        let finite = if range.end().is_finite() { "finite " } else { "" };
        let expected = format!("a {finite}number of at least {}", range.start());
        let number = Some(self.get(&expected)?).filter(|number| range.contains(number));
        number.ok_or_else(|| bad_value(self.refusal(&expected)))
    }

    fn choice<T: Copy + std::fmt::Debug>(&self, all: &[T]) -> PyResult<T> {
        choose(self.key, &self.get::<String>("a string")?, all, word)
    }

    fn switch(&self) -> PyResult<bool> {
        match self.value.extract::<String>() {
            Ok(given) => {
                choose(self.key, &given, &[true, false], |on| if on { "on" } else { "off" }.into())
            }
            Err(_) => self.get("True or False"),
        }
    }
}
