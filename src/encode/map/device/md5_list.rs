//! The list of MD5 sums that an older iGPSPORT iGS630 may check its maps against.

use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use md5::{Digest, Md5};

use crate::encode::map::{Device, Settings};
use crate::error::{Error, Result};
use crate::ingest::text_file::read_capped;
use crate::limits::mapsforge::MD5_LIST_BYTES;
use crate::store::output::write_file;
use crate::store::source::Source;

pub(crate) const FILE_NAME: &str = "map_md5_list.cfg";

const VERSION_KEY: &str = "MAP_VER";
const DEFAULT_VERSION: u32 = 130;

/// The folder that has a list, for settings whose device has been filled in.
pub(crate) fn folder_of(settings: &Settings) -> Option<&Path> {
    (settings.device == Some(Device::Igpsport)).then(|| super::folder_of(&settings.output))
}

/// Makes the list name the maps that are in the folder now.
///
/// The folder may be a device's, with gigabytes of other maps. So a sum that is listed stays, except that of `changed`.
pub(crate) fn update(folder: &Path, changed: Option<&Path>) -> Result<()> {
    // Threads take turns everywhere, and processes where a folder can be locked.
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let _lock = File::open(folder).and_then(|folder| folder.lock().map(|()| folder));

    let path = folder.join(FILE_NAME);
    let old = if path.is_file() {
        read_capped(&path, MD5_LIST_BYTES)?
    } else {
        Vec::new()
    };
    let old = String::from_utf8_lossy(&old);
    let mut listed: HashMap<_, _> = old
        .lines()
        .filter_map(|line| line.split_once(':'))
        .collect();
    if let Some(name) = changed.and_then(name_of) {
        listed.remove(name);
    }

    let mut maps = Vec::new();
    for entry in folder.read_dir().map_err(Error::io("list", folder))? {
        maps.push(entry.map_err(Error::io("list", folder))?.path());
    }
    let new = render(&maps, &listed)?;
    if new == old {
        return Ok(());
    }
    write_file(&path, new.as_bytes())
}

/// A list of the maps among these files, and of no others.
pub(crate) fn of_maps(files: &[PathBuf]) -> Result<String> {
    render(files, &HashMap::new())
}

fn render(files: &[PathBuf], listed: &HashMap<&str, &str>) -> Result<String> {
    let is_sum =
        |text: &&&str| text.len() == 32 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
    let mut sums = BTreeMap::new();
    for file in files {
        if let Some(name) = name_of(file).filter(|_| file.is_file()) {
            let sum = match listed.get(name).filter(is_sum) {
                Some(&sum) => sum.to_owned(),
                None => sum_of(file)?,
            };
            sums.insert(name, sum);
        }
    }

    let version = listed.get(VERSION_KEY).and_then(|text| text.parse().ok());
    let version = version.unwrap_or(DEFAULT_VERSION);
    let mut text = format!("MAP_NUM:{}\r\n{VERSION_KEY}:{version}\r\n", sums.len());
    for (name, sum) in sums {
        text += &format!("{name}:{sum}\r\n");
    }
    Ok(text)
}

/// `None` unless it is named as a map for the device is: capitals and digits, and `.map`.
fn name_of(file: &Path) -> Option<&str> {
    let name = file.file_name()?.to_str()?.strip_suffix(".map")?;
    let is_plain = name
        .bytes()
        .all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit());
    (is_plain && !name.is_empty()).then_some(name)
}

fn sum_of(file: &Path) -> Result<String> {
    let mut hasher = Md5::new();
    for piece in Source::open(file)?.pieces() {
        hasher.update(piece?);
    }
    let sum = u128::from_be_bytes(hasher.finalize().into());
    Ok(format!("{sum:032x}"))
}
