//! A spec as it is written. Every value is still text, because any of them may hold a `${variable}`.

use std::fmt;

use indexmap::IndexMap;
use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

pub(super) const VERSION: u32 = 1;

/// A mapwright pipeline. Paths are relative to the spec.
#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Pipeline"))]
#[serde(deny_unknown_fields)]
pub(super) struct Spec {
    /// The version of this format: 1.
    pub version: u32,
    /// Values for `${name}`. `--set name=value` overrides them.
    #[serde(default)]
    #[cfg_attr(test, schemars(with = "std::collections::BTreeMap<String, Scalar>"))]
    pub variables: IndexMap<String, Scalar>,
    /// The folder that records which jobs are up to date. Default: .mapwright
    pub state: Option<Scalar>,
    #[serde(default)]
    pub defaults: Defaults,
    #[cfg_attr(test, schemars(with = "std::collections::BTreeMap<String, Job>"))]
    pub jobs: IndexMap<String, Job>,
}

/// Options for every stage that does not give its own.
#[derive(Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, default)]
pub(super) struct Defaults {
    /// For each encode stage whose format has the option.
    pub encode: Encode,
    /// For maps only.
    pub mapsforge: Encode,
    /// For datasets only.
    pub raptor: Encode,
    pub verify: Verify,
}

#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Job {
    /// The job runs once for each combination of these values, under the name job/value/value.
    #[serde(default)]
    #[cfg_attr(test, schemars(with = "std::collections::BTreeMap<String, Vec<Scalar>>"))]
    pub matrix: IndexMap<String, Vec<Scalar>>,
    /// Jobs that must succeed first.
    #[serde(default)]
    pub needs: Values,
    pub stages: Vec<Stage>,
}

/// Exactly one of ingest, encode and verify.
#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Stage {
    pub ingest: Option<Ingest>,
    pub encode: Option<Box<Encode>>,
    #[serde(default, deserialize_with = "even_if_empty")]
    pub verify: Option<Box<Verify>>,
}

fn even_if_empty<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Box<Verify>>, D::Error> {
    Option::deserialize(deserializer).map(|verify| Some(verify.unwrap_or_default()))
}

/// The input of the encode stages that follow.
#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Ingest {
    /// An OSM file, or several to merge.
    pub osm: Option<Values>,
    /// A GTFS feed: a zip file or a folder.
    pub gtfs: Option<Scalar>,
}

/// Declares a stage's optional keys, and `entries` to list those that are given.
macro_rules! stage {
    ($(#[$meta:meta])* $stage:ident { $($(#[$doc:meta])* $key:ident,)+ }) => {
        $(#[$meta])*
        #[derive(Debug, Default, Deserialize)]
        #[cfg_attr(test, derive(schemars::JsonSchema))]
        #[serde(deny_unknown_fields, rename_all = "kebab-case")]
        pub(super) struct $stage {
            $($(#[$doc])* $key: Option<Values>,)+
        }

        impl $stage {
            pub fn entries(&self) -> impl Iterator<Item = (String, &Values)> {
                let all = [$((stringify!($key), &self.$key)),+].into_iter();
                all.filter_map(|(key, values)| values.as_ref().map(|values| (key.trim_start_matches("r#").replace('_', "-"), values)))
            }
        }
    };
}

stage! {
    /// An output, with the options of `mapwright map` or `mapwright transit` under the same names.
    Encode {
        /// The map to write.
        mapsforge,
        /// The dataset folder to write.
        raptor,
        tag_conf_file, profile, bbox, clip_polygon, sea, preferred_languages, tag_values, skip_invalid_relations,
        map_start_position, map_start_zoom, comment, zoom_interval_conf, bbox_enlargement, polygon_clipping, way_clipping,
        simplification_factor, simplification_max_zoom, label_position, polylabel, encoding, debug_file, oversized_tiles,
        threads, memory, temp_dir, r#type, progress_logs,
        date, split_by_periods, gen_transfers, speed_walk, transfer_cutoff, format, debug_json, compression, flat,
        no_index, traces, stops_version, frequency_limit,
    }
}

stage! {
    /// Checks the outputs of the encode stages before it, or else files. Validation is always part of it.
    Verify {
        /// Paths or patterns of files and dataset folders to check, in any supported format.
        files,
        /// Fail on warnings too.
        strict,
        /// Parse, encode again and compare.
        roundtrip,
        min_pois,
        min_ways,
        min_trips,
        /// The size of the largest tile, such as 2M.
        max_tile_size,
        /// How many objects a map build may skip.
        max_skipped,
        /// The least size as a share of the output that is replaced, such as 0.7.
        min_size_ratio,
    }
}

/// Any scalar, as it is spelled.
#[derive(Debug, Clone, Deserialize)]
#[serde(transparent)]
pub(super) struct Scalar(pub String);

/// A scalar, or a list of them.
#[derive(Debug, Clone, Default)]
pub(super) struct Values(pub Vec<String>);

impl<'de> Deserialize<'de> for Values {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Values::default())
    }
}

macro_rules! as_text {
    ($($method:ident: $type:ty),+) => {$(
        fn $method<E: de::Error>(self, value: $type) -> Result<Values, E> {
            Ok(Values(vec![value.to_string()]))
        }
    )+};
}

impl<'de> Visitor<'de> for Values {
    type Value = Values;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value or a list of values")
    }

    as_text!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_f64: f64, visit_str: &str);

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<Values, A::Error> {
        while let Some(item) = items.next_element()? {
            self.0.push(item);
        }
        Ok(self)
    }
}

#[cfg(test)]
mod schema {
    use std::borrow::Cow;

    use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};

    use super::{Scalar, Spec, Values};

    impl JsonSchema for Scalar {
        fn schema_name() -> Cow<'static, str> {
            "Scalar".into()
        }

        fn json_schema(_: &mut SchemaGenerator) -> Schema {
            json_schema!({"type": ["string", "number", "boolean"]})
        }
    }

    impl JsonSchema for Values {
        fn schema_name() -> Cow<'static, str> {
            "Values".into()
        }

        fn json_schema(generator: &mut SchemaGenerator) -> Schema {
            json_schema!({"anyOf": [generator.subschema_for::<Scalar>(), generator.subschema_for::<Vec<Scalar>>()]})
        }
    }

    #[test]
    fn the_schema_is_current() {
        crate::testing::assert_schema::<Spec>("pipeline");
    }
}
