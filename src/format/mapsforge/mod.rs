//! The Mapsforge `.map` format.
