//! What an object's tags say, whatever the profile.

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Traits {
    pub is_coastline: bool,
    /// It is sea or land that the map maker has added.
    pub is_sea_layer: bool,
    /// It cannot be out at sea: an address, a building, a minor road or a peak.
    pub is_on_land: bool,
    pub is_settlement: bool,
    /// It has a tag that says what it is, unlike an old multipolygon, which leaves that to its outer way.
    pub has_identity: bool,
}

impl Traits {
    pub fn of<'t>(tags: impl Iterator<Item = [&'t str; 2]>, layer: i8) -> Self {
        let mut traits = Traits::default();
        let mut natural = "";

        for [key, value] in tags {
            let key = key.to_ascii_lowercase();
            match key.as_str() {
                "natural" => natural = value,
                "addr:housenumber" | "building" => traits.is_on_land = true,
                "highway" => {
                    traits.is_on_land |=
                        matches!(value, "residential" | "unclassified" | "tertiary" | "track")
                }
                "place" => traits.is_settlement = matches!(value, "city" | "town" | "village"),
                _ => {}
            }
            traits.has_identity |= !is_remark(&key);
        }

        traits.is_on_land |= natural == "peak";
        traits.is_coastline = natural == "coastline";
        traits.is_sea_layer =
            matches!(natural, "nosea" | "issea") || (natural == "sea" && layer < 0);
        traits
    }
}

/// Whether a key says nothing about what an object is.
fn is_remark(key: &str) -> bool {
    let family = key.split(':').next().unwrap_or(key);
    matches!(key, "ref" | "layer" | "area")
        || matches!(
            family,
            "name"
                | "type"
                | "source"
                | "note"
                | "fixme"
                | "comment"
                | "created_by"
                | "wikidata"
                | "wikipedia"
        )
}
