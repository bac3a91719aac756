//! Links the system's OpenBLAS for the feature `lapack`. `ndarray-linalg`'s own feature for that would
//! also compile a downloader and its TLS libraries.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var_os("CARGO_FEATURE_LAPACK").is_some() {
        println!("cargo::rustc-link-lib=openblas");
    }
}
