//! Splits `osmc:symbol` into the tags that hiking themes select on.
//!
//! The OpenStreetMap wiki (Key:osmc:symbol) gives it as
//! `waycolor:background[:foreground][:foreground2][:text:textcolor]`.

const COLOURS: [&str; 10] = [
    "black", "blue", "brown", "gray", "green", "orange", "purple", "red", "white", "yellow",
];

/// The parts in the order of [`WAYMARK_KEYS`](crate::encode::map::profile::WAYMARK_KEYS). One that is not
/// there is empty, and so are all if the text is no symbol.
pub(super) fn parts(symbol: &str) -> [&str; 6] {
    let fields: Vec<_> = symbol.splitn(7, ':').map(str::trim).collect();
    match fields[..] {
        [way] if COLOURS.contains(&way) => [way, "", "", "", "", ""],
        [way, back] => [way, back, "", "", "", ""],
        [way, back, fore] => [way, back, fore, "", "", ""],
        // A foreground has a shape in its name, so a bare colour is that of a text.
        [way, back, text, ink] if COLOURS.contains(&ink) => [way, back, "", "", text, ink],
        [way, back, fore, second] => [way, back, fore, second, "", ""],
        [way, back, fore, text, ink] => [way, back, fore, "", text, ink],
        [way, back, fore, second, text, ink] => [way, back, fore, second, text, ink],
        _ => [""; 6],
    }
}
