//! Holds the code to the order of modules in docs/architecture.md.

use std::fs;
use std::path::Path;

/// From the bottom up. A module may use those in earlier rows.
const LAYERS: [&[&str]; 11] = [
    &["limits", "text"],
    &["error", "finding", "notice", "progress"],
    &["store"],
    &["geometry"],
    &["format"],
    &["ingest"],
    &["assemble"],
    &["encode"],
    &["verify"],
    &["journey", "pipeline", "preview"],
    &["cli"],
];

/// These meet only in `pipeline` and `cli`.
const APART: [(&str, &str); 2] = [("verify", "encode"), ("verify", "ingest")];

#[test]
fn no_module_uses_one_above_it() {
    let layer = |module: &str| LAYERS.iter().position(|layer| layer.contains(&module));
    let (mut imports, source) = (0, Path::new(env!("CARGO_MANIFEST_DIR")).join("src"));
    for module in LAYERS.concat() {
        let mut pending = vec![
            source.join(module),
            source.join(module).with_extension("rs"),
        ];
        while let Some(path) = pending.pop() {
            pending.extend(
                fs::read_dir(&path)
                    .into_iter()
                    .flatten()
                    .map(|entry| entry.unwrap().path()),
            );
            let text = fs::read_to_string(&path).unwrap_or_default();
            let code = text
                .lines()
                .filter(|line| !line.trim_start().starts_with("//"));
            for rest in code.flat_map(|line| line.split("crate::").skip(1)) {
                let used = rest.split(|c: char| !c.is_alphanumeric()).next().unwrap();
                let is_below = layer(used) < layer(module) && !APART.contains(&(module, used));
                assert!(used == module || is_below, "{} uses {used}", path.display());
                imports += 1;
            }
        }
    }
    assert!(imports > 100);
}
