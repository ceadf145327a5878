//! The name of an object, in one language or several.

use std::borrow::Cow;

const NEXT_NAME: char = '\r';
const AFTER_LANGUAGE: char = '\u{8}';

/// The language of a key such as `name:zh_Hans`, as `zh-hans`, if one of `wanted` has a use for it.
pub(super) fn language(lower_key: &str, wanted: &[String]) -> Option<String> {
    let language = lower_key.strip_prefix("name:")?.replace('_', "-");
    wanted
        .iter()
        .any(|wanted| *wanted == language || is_fallback(&language, wanted))
        .then_some(language)
}

/// `zh` stands in for `zh-hans`.
fn is_fallback(language: &str, wanted: &str) -> bool {
    wanted
        .split_once('-')
        .is_some_and(|(plain, _)| plain == language)
}

/// `translations` are (language, name) in any order. No name may be empty.
pub(super) fn compose<'t>(
    default: Option<&'t str>,
    translations: &mut [(&str, &'t str)],
    wanted: &[String],
) -> Option<Cow<'t, str>> {
    translations.sort_by_key(|(language, _)| *language);
    let exact = |wanted: &String| translations.iter().find(|(language, _)| language == wanted);
    let best = |wanted: &String| {
        exact(wanted).or_else(|| {
            translations
                .iter()
                .find(|found| is_fallback(found.0, wanted))
        })
    };

    let translated = wanted.iter().find_map(best).map(|(_, name)| *name);
    if wanted.len() < 2 {
        return translated.or(default).map(without_separators);
    }

    // Readers show the first segment as it is, so it must be a real name.
    let first = default.or(translated)?;
    let mut name = without_separators(first);
    let mut chosen: Vec<_> = wanted
        .iter()
        .filter_map(best)
        .filter(|(_, name)| *name != first)
        .collect();
    chosen
        .sort_by_key(|(language, _)| (!wanted.iter().any(|wanted| wanted == language), *language));
    chosen.dedup();

    for (language, text) in chosen {
        *name.to_mut() += &format!(
            "{NEXT_NAME}{language}{AFTER_LANGUAGE}{}",
            without_separators(text)
        );
    }
    Some(name)
}

fn without_separators(text: &str) -> Cow<'_, str> {
    let is_separator = |byte: &u8| [NEXT_NAME as u8, AFTER_LANGUAGE as u8].contains(byte);
    if text.as_bytes().iter().any(is_separator) {
        text.replace([NEXT_NAME, AFTER_LANGUAGE], " ").into()
    } else {
        text.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn name(default: Option<&str>, translations: &[(&str, &str)], wanted: &str) -> String {
        let wanted: Vec<_> = wanted.split_terminator(',').map(String::from).collect();
        compose(default, &mut translations.to_vec(), &wanted)
            .unwrap()
            .into_owned()
    }

    #[test]
    fn one_language_replaces_the_default() {
        assert_eq!(name(Some("Wien"), &[("en", "Vienna")], "en"), "Vienna");
        assert_eq!(name(Some("Wi\ren"), &[], "en"), "Wi en");
    }

    #[test]
    fn translations_follow_in_order_of_language_with_fallbacks_last() {
        let translations = [
            ("ru", "Вена"),
            ("fr", "Vienne"),
            ("de", "Wien"),
            ("en", "Vienna"),
        ];
        assert_eq!(
            name(Some("Wien"), &translations, "ru,en-gb,fr,de"),
            "Wien\rfr\u{8}Vienne\rru\u{8}Вена\ren\u{8}Vienna"
        );
    }

    #[test]
    fn without_a_default_the_first_wanted_language_leads() {
        assert_eq!(
            name(None, &[("de", "Nur"), ("en", "Only")], "en,de"),
            "Only\rde\u{8}Nur"
        );
    }
}
