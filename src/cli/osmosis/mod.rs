//! `mapwright osmosis`: runs the map-making part of an Osmosis command line.
//!
//! A pipe between tasks is a list of inputs, each with the filters and transforms that it has passed so far.

mod task;

use std::collections::HashMap;
use std::sync::Arc;

use clap::Parser;

use self::task::{CommandLine, Task};
use super::map_options::MapOptions;
use super::{Console, Status, map};
use crate::assemble::{AreaFilter, Input, Step};
use crate::encode::map::Settings;
use crate::error::{Error, Result};
use crate::format::mapsforge::grid::{north_edge, west_edge};
use crate::geometry::ring::rectangle;
use crate::geometry::{BoundingBox, Point, Shape};
use crate::ingest::clip_polygon;
use crate::ingest::osm::transform::Transform;
use crate::store::output::refuse_overwriting;

const TASKS: &str = "read-pbf, read-pbf-fast, read-xml, sort, merge, buffer, log-progress, bounding-box, \
                     bounding-polygon, tag-transform and mapfile-writer";

/// Run an Osmosis command line that ends in --mapfile-writer
#[derive(clap::Args)]
#[command(after_help = format!(
    "Tasks, also by their short names: {TASKS}.\n\n\
     Example:\n  mapwright osmosis --rb andorra.osm.pbf --mw file=andorra.map tag-values=true"
))]
pub(super) struct Args {
    /// The arguments as Osmosis takes them
    #[arg(
        required = true,
        trailing_var_arg = true,
        allow_hyphen_values = true,
        value_name = "ARGS"
    )]
    words: Vec<String>,
}

/// The writer's arguments are the options of `map`.
#[derive(Parser)]
#[command(
    no_binary_name = true,
    args_override_self = true,
    disable_help_flag = true
)]
struct Writer {
    #[command(flatten)]
    options: MapOptions,
}

pub(super) fn run(args: &Args, console: &Console) -> Result<Status> {
    let CommandLine { is_quiet, tasks } = CommandLine::parse(&args.words)?;
    let (mut pipes, mut maps, mut files_read) = (Pipes::default(), Vec::new(), Vec::new());
    for mut task in tasks {
        if matches!(task.name.as_str(), "mapfile-writer" | "mw") {
            maps.push(writer(pipes.take(&mut task, 0)?, task)?);
        } else {
            let name = task.take_pipe("outPipe", 0);
            let inputs = pass(&mut task, &mut pipes)?;
            files_read.extend(task.file);
            pipes.put(name, inputs);
        }
    }
    if maps.is_empty() || !pipes.unnamed.is_empty() || !pipes.named.is_empty() {
        return Err(Error::settings(
            "some data never reaches a --mapfile-writer. Add one, or a --merge before it",
        ));
    }
    for (settings, _) in &maps {
        files_read
            .iter()
            .try_for_each(|input| refuse_overwriting(&settings.output, input))?;
    }
    let console = Console::new(is_quiet || console.is_quiet());
    maps.into_iter()
        .try_fold(Status::Done, |_, (settings, options)| {
            map::build(settings, &options, map::Output::Text, &console)
        })
}

#[derive(Default)]
struct Pipes {
    /// A stack.
    unnamed: Vec<Vec<Input>>,
    named: HashMap<String, Vec<Input>>,
}

impl Pipes {
    fn put(&mut self, name: Option<String>, inputs: Vec<Input>) {
        match name {
            Some(name) => self.named.entry(name).or_default().extend(inputs),
            None => self.unnamed.push(inputs),
        }
    }

    fn take(&mut self, task: &mut Task, index: usize) -> Result<Vec<Input>> {
        let inputs = task
            .take_pipe("inPipe", index)
            .map_or_else(|| self.unnamed.pop(), |name| self.named.remove(&name));
        inputs.ok_or_else(|| task.error("no task before it gives it data"))
    }
}

/// What comes out of a task that is not the writer.
fn pass(task: &mut Task, pipes: &mut Pipes) -> Result<Vec<Input>> {
    let read = |task: &mut Task, default: &str| vec![Input::new(task.take_file(default))];
    let mut through = |task: &mut Task, step: Option<Step>| {
        let mut inputs = pipes.take(task, 0)?;
        inputs
            .iter_mut()
            .for_each(|input| input.steps.extend(step.clone()));
        Ok::<_, Error>(inputs)
    };
    let (inputs, without_effect): (_, &[&str]) = match task.name.as_str() {
        "read-pbf" | "rb" | "read-bin" => (read(task, "dump.osm.pbf"), &[]),
        "read-pbf-fast" | "rbf" => (read(task, "dump.osm.pbf"), &["workers"]),
        "read-xml" | "rx" | "fast-read-xml" => (
            read(task, "dump.osm"),
            &["enableDateParsing", "compressionMethod", "encodingHack"],
        ),
        "sort" | "s" | "buffer" | "b" => {
            task.take_main(if task.name.starts_with('s') {
                "type"
            } else {
                "bufferCapacity"
            });
            (through(task, None)?, &[])
        }
        "log-progress" | "lp" => (through(task, None)?, &["interval", "label"]),
        "tag-transform" | "tt" => {
            let transform = Transform::read(&task.take_file("transform.xml"))?;
            (
                through(task, Some(Step::Transform(Arc::new(transform))))?,
                &["stats"],
            )
        }
        "bounding-box" | "bb" | "bounding-polygon" | "bp" => {
            let filter = area_filter(task)?;
            (
                through(task, Some(Step::Filter(Arc::new(filter))))?,
                &["cascadingRelations", "idTrackerType"],
            )
        }
        "merge" | "m" => {
            let (first, second) = (pipes.take(task, 0)?, pipes.take(task, 1)?);
            // Osmosis gives a tie to the second pipe, as we do to the later input. Unnamed pipes come
            // off the stack in reverse, so that is the file named first.
            let inputs = match task.take("conflictResolutionMethod").as_deref() {
                None | Some("version" | "timestamp" | "lastSource") => [first, second],
                Some(_) => {
                    return Err(
                        task.error("conflictResolutionMethod is version, timestamp or lastSource")
                    );
                }
            };
            (inputs.concat(), &["bufferCapacity", "boundRemovedAction"])
        }
        _ => {
            return Err(task.error(&format!(
                "this task is not supported. Run it in Osmosis first; mapwright has {TASKS}"
            )));
        }
    };
    task.finish(without_effect)?;
    Ok(inputs)
}

fn area_filter(task: &mut Task) -> Result<AreaFilter> {
    let area = if matches!(task.name.as_str(), "bounding-box" | "bb") {
        Shape::from_path(&rectangle(bounding_box(task)?))
    } else {
        clip_polygon::read(&task.take_file("polygon.txt"))?
    };
    let complete_relations = task.take_switch("completeRelations")?;
    let complete_ways = task.take_switch("completeWays")? || complete_relations;
    Ok(AreaFilter {
        area,
        complete_ways,
        complete_relations,
        clip_incomplete: task.take_switch("clipIncompleteEntities")?,
    })
}

/// By its edges in degrees, or by its first and last tile.
fn bounding_box(task: &mut Task) -> Result<BoundingBox> {
    let zoom = task.take_number::<u8>("zoom")?.unwrap_or(12).min(30);
    let mut axis = |[near, far, first, last]: [&str; 4], whole: f64, edge: fn(u32, u8) -> f64| {
        let degrees = (
            task.take_number(near)?.unwrap_or(whole),
            task.take_number(far)?.unwrap_or(-whole),
        );
        let (first, last) = (
            task.take_number::<u32>(first)?,
            task.take_number::<u32>(last)?,
        );
        Ok::<_, Error>(first.map_or(degrees, |first| {
            (
                edge(first, zoom),
                edge(last.unwrap_or(first).saturating_add(1), zoom),
            )
        }))
    };
    let (west, east) = axis(["left", "right", "x1", "x2"], -180.0, west_edge)?;
    let (north, south) = axis(["top", "bottom", "y1", "y2"], 90.0, north_edge)?;
    let corners = Point::from_degrees(south, west).zip(Point::from_degrees(north, east));
    let bounds = corners
        .map(|(min, max)| BoundingBox { min, max })
        .filter(|bounds| !bounds.is_empty() && bounds.area() > 0);
    bounds.ok_or_else(|| {
        task.error("left must be west of right and bottom south of top, all on the globe")
    })
}

fn writer(inputs: Vec<Input>, mut task: Task) -> Result<(Settings, MapOptions)> {
    let output = task.take_file("mapsforge.map");
    let words: Vec<_> = task
        .arguments
        .drain(..)
        .map(|(key, value)| format!("--{key}={value}"))
        .collect();
    task.finish(&[])?;
    let Writer { options } = Writer::try_parse_from(words).map_err(|error| {
        let message = error.render().to_string();
        task.error(
            &message
                .lines()
                .next()
                .unwrap_or_default()
                .trim_start_matches("error: ")
                .replace("'--", "'"),
        )
    })?;
    Ok((
        Settings {
            inputs,
            default_profile: "classic",
            ..Settings::new("", output)
        },
        options,
    ))
}
