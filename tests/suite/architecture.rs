//! The shape of `src/`: its layers, its imports and its names. The files are read as rustfmt lays them out.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::support::ROOT;

/// The folders of `src/`. Each uses only those before it.
const LAYERS: [&str; 16] = [
    "base",
    "syntax",
    "notation",
    "output",
    "rules",
    "machine",
    "debugger",
    "derivation",
    "typeset",
    "search",
    "small_step",
    "check",
    "practice",
    "api",
    "session",
    "front",
];

const MOST_REPEATED_TYPE_NAMES: usize = 10;

/// A path from the root of the crate.
type ItemPath = Vec<String>;

/// The code of each file without its comment lines, by the path of its module.
fn modules() -> BTreeMap<ItemPath, String> {
    let root = Path::new(ROOT).join("src");
    let (mut modules, mut pending) = (BTreeMap::new(), vec![root.clone()]);
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let file = path.strip_prefix(&root).unwrap().with_extension("");
            let names = file.iter().map(|name| name.to_str().unwrap().to_string());
            let text = std::fs::read_to_string(&path).unwrap();
            let code: Vec<&str> = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
            modules.insert(names.filter(|name| name != "mod" && name != "lib").collect(), code.join("\n"));
        }
    }
    modules
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Reads a path such as `a::{self, b::C}` from the start of `text`, and gives each path that it stands for.
fn read_paths(text: &mut &str) -> Vec<ItemPath> {
    if let Some(inside) = text.strip_prefix('{') {
        let mut paths = Vec::new();
        *text = inside.trim_start();
        while !text.starts_with('}') {
            paths.extend(read_paths(text));
            *text = text[text.find([',', '}']).unwrap()..].trim_start_matches(',').trim_start();
        }
        *text = &text[1..];
        return paths;
    }
    let name;
    (name, *text) = text.split_at(text.find(|c| !is_in_name(c)).unwrap_or(text.len()));
    let mut paths = vec![Vec::new()];
    if let Some(rest) = text.strip_prefix("::") {
        *text = rest;
        paths = read_paths(text);
    }
    if !name.is_empty() && name != "self" {
        paths.iter_mut().for_each(|path| path.insert(0, name.to_string()));
    }
    paths
}

/// A path that is written in a module, from the root of the crate.
fn absolute(module: &[String], path: ItemPath) -> ItemPath {
    let levels = path.iter().take_while(|&name| name == "super").count();
    if path[0] == "crate" { path[1..].to_vec() } else { [&module[..module.len() - levels], &path[levels..]].concat() }
}

/// The paths in a module's code that start with `crate` or `super`, in a `use` or anywhere else.
fn imports(module: &[String], code: &str) -> BTreeSet<ItemPath> {
    let starts = ["crate::", "super::"].into_iter().flat_map(|start| code.match_indices(start));
    let starts = starts.filter(|&(at, _)| !code[..at].ends_with(|c| is_in_name(c) || c == ':'));
    starts.flat_map(|(at, _)| read_paths(&mut &code[at..])).map(|path| absolute(module, path)).collect()
}

/// The module that defines an item, past any that only re-export it.
fn home(modules: &BTreeMap<ItemPath, String>, path: &[String]) -> ItemPath {
    let length = (0..=path.len()).rfind(|&length| modules.contains_key(&path[..length])).unwrap();
    let (module, name) = (&path[..length], path.get(length));
    let mut exports = modules[module].split("pub use ").skip(1).flat_map(|mut rest| read_paths(&mut rest));
    match exports.find(|export| export.last() == name).map(|export| absolute(module, export)) {
        Some(export) if export != path => home(modules, &export),
        _ => module.to_vec(),
    }
}

/// Each pair of a file and another that it imports from.
fn dependencies() -> BTreeSet<(ItemPath, ItemPath)> {
    let modules = &modules();
    let of_module = |(module, code): (&ItemPath, &String)| {
        Vec::from_iter(imports(module, code).iter().map(|path| (module.clone(), home(modules, path))))
    };
    modules.iter().flat_map(of_module).collect()
}

#[track_caller]
fn assert_none(what: &str, found: impl Iterator<Item = String>) {
    let found: Vec<String> = found.collect();
    assert!(found.is_empty(), "{what}:\n{}", found.join("\n"));
}

#[test]
fn imports_are_read_in_every_form() {
    let code =
        "use super::super::a::{self, b::{C, D as E},\n F};\npub(crate) fn f() { crate::g::h::<u8>(my_crate::i) }";
    let found = imports(&["x", "y", "z"].map(String::from), code);
    let found: Vec<String> = found.iter().map(|path| path.join("::")).collect();
    assert_eq!(found, ["g::h", "x::a", "x::a::F", "x::a::b::C", "x::a::b::D"]);
}

#[test]
fn every_folder_is_a_layer() {
    let tops: BTreeSet<String> = modules().into_keys().filter_map(|module| module.into_iter().next()).collect();
    assert_eq!(tops, LAYERS.into_iter().chain(["fuzzing", "main"]).map(String::from).collect());
}

#[test]
fn a_layer_uses_only_earlier_ones() {
    // The root of the crate and the fuzzer's entry points stand above all layers.
    let rank = |module: &ItemPath| {
        LAYERS.iter().position(|layer| module.first().is_some_and(|top| top == layer)).unwrap_or(LAYERS.len())
    };
    let upward = dependencies().into_iter().filter(|(user, used)| rank(user) < rank(used));
    assert_none(
        "imports from later layers",
        upward.map(|(user, used)| format!("{} uses {}", user.join("::"), used.join("::"))),
    );
}

#[test]
fn no_two_files_import_each_other_but_a_parent_and_its_child() {
    let pairs = dependencies();
    let is_parent = |parent: &ItemPath, child: &ItemPath| child.split_last().is_some_and(|(_, start)| start == parent);
    // A parent sorts before its child.
    let mutual = pairs.iter().filter(|(a, b)| a < b && pairs.contains(&(b.clone(), a.clone())) && !is_parent(a, b));
    assert_none("files that import each other", mutual.map(|(a, b)| format!("{} and {}", a.join("::"), b.join("::"))));
}

#[test]
fn few_type_names_are_defined_twice() {
    let mut places: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for (module, code) in modules() {
        for line in code.lines() {
            let mut words = line.split_whitespace().skip_while(|word| word.starts_with("pub") || word.ends_with(')'));
            // An indented `type` is an associated type, whose name is its trait's choice.
            let is_definition = match words.next() {
                Some("type") => !line.starts_with(' '),
                keyword => matches!(keyword, Some("struct" | "enum" | "trait")),
            };
            if let Some(name) =
                words.next().and_then(|word| word.split(|c| !is_in_name(c)).next()).filter(|_| is_definition)
            {
                places.entry(name.to_string()).or_default().push(module.join("::"));
            }
        }
    }
    assert_eq!(places["Machine"].len(), 1);
    places.retain(|_, modules| modules.len() > 1);
    assert!(places.len() <= MOST_REPEATED_TYPE_NAMES, "{} names are defined more than once: {places:#?}", places.len());
}

#[test]
fn no_test_lies_where_it_would_not_run() {
    let with_tests = modules().into_iter().filter(|(_, code)| code.contains("#[test]") || code.contains("cfg(test)"));
    assert_none("the library has `test = false`, so move these tests", with_tests.map(|(module, _)| module.join("::")));
}
