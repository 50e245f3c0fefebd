//! Within each crate, modules depend one way.
//!
//! A module depends on another if it names something that the other defines, whatever re-exports
//! lie between. Among a module's children and its own items, such dependencies must form no circle.
//! Test modules are left out, and so are method calls, which only a compiler can resolve.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Item, UseTree, Visibility};

/// A module or an item, by its names from the crate's root.
type Names = Vec<String>;

/// The default methods of `Backend` are its fallbacks, and those are written against the trait.
const ALLOWED: [(&str, &str, &str); 1] = [("ddi/src/lib.rs", "backend", "fallback")];

#[derive(Default)]
struct Module {
    /// What each imported name stands for, as written.
    imports: BTreeMap<String, Names>,
    /// Every path that its own items and private imports name, as written.
    mentions: BTreeSet<Names>,
}

#[derive(Default)]
struct Crate(BTreeMap<Names, Module>);

fn child(parent: &[String], name: impl ToString) -> Names {
    [parent, &[name.to_string()]].concat()
}

fn imports(tree: &UseTree, prefix: &[String], found: &mut Vec<(String, Names)>) {
    let leaf = |name: &syn::Ident| match name == "self" {
        true => prefix.to_vec(),
        false => child(prefix, name),
    };
    match tree {
        UseTree::Path(path) => imports(&path.tree, &child(prefix, &path.ident), found),
        UseTree::Name(name) => {
            let path = leaf(&name.ident);
            found.push((path.last().unwrap().clone(), path));
        }
        UseTree::Rename(name) => found.push((name.rename.to_string(), leaf(&name.ident))),
        UseTree::Glob(_) => found.push(("*".into(), prefix.to_vec())),
        UseTree::Group(group) => group.items.iter().for_each(|t| imports(t, prefix, found)),
    }
}

/// Reads tokens and not syntax, so that paths inside macro calls count too.
fn paths(tokens: TokenStream, found: &mut BTreeSet<Names>) {
    let (mut path, mut colons) = (Names::new(), 0);
    for token in tokens {
        match token {
            TokenTree::Punct(mark) if mark.as_char() == ':' => colons += 1,
            token => {
                if colons != 2 {
                    found.insert(std::mem::take(&mut path));
                }
                colons = 0;
                match token {
                    TokenTree::Ident(name) => path.push(name.to_string()),
                    TokenTree::Group(group) => paths(group.stream(), found),
                    _ => {}
                }
            }
        }
    }
    found.insert(path);
}

impl Crate {
    fn read(root: &Path) -> Self {
        let mut modules = Self::default();
        modules.add_file(Names::new(), root);
        modules
    }

    fn add_file(&mut self, name: Names, file: &Path) {
        let text = fs::read_to_string(file).unwrap_or_else(|e| panic!("{}: {e}", file.display()));
        let folder = match name.is_empty() || file.ends_with("mod.rs") {
            true => file.with_file_name(""),
            false => file.with_extension(""),
        };
        self.add(name, &syn::parse_file(&text).unwrap().items, &folder);
    }

    fn add(&mut self, name: Names, items: &[Item], folder: &Path) {
        let mut module = Module::default();
        for item in items {
            match item {
                Item::Use(import) => {
                    let mut found = Vec::new();
                    imports(&import.tree, &[], &mut found);
                    if matches!(import.vis, Visibility::Inherited) {
                        module.mentions.extend(found.iter().map(|f| f.1.clone()));
                    }
                    module.imports.extend(found);
                }
                Item::Mod(inner) => self.add_child(&name, inner, folder),
                item => paths(item.to_token_stream(), &mut module.mentions),
            }
        }
        self.0.insert(name, module);
    }

    fn add_child(&mut self, parent: &[String], module: &syn::ItemMod, folder: &Path) {
        let attribute = |name: &str| {
            let found = module.attrs.iter().find(|a| a.path().is_ident(name));
            found.map(|attribute| attribute.to_token_stream().to_string())
        };
        if attribute("cfg").is_some_and(|condition| condition.contains("test")) {
            return;
        }
        let (name, own) = (
            child(parent, &module.ident),
            folder.join(module.ident.to_string()),
        );
        let file = match (&module.content, attribute("path")) {
            (Some((_, items)), _) => return self.add(name, items, &own),
            (None, Some(path)) => folder.join(path.split('"').nth(1).unwrap()),
            (None, None) if own.join("mod.rs").exists() => own.join("mod.rs"),
            (None, None) => own.with_extension("rs"),
        };
        self.add_file(name, &file);
    }

    /// The module that defines what a path names, and whether the path names that module itself.
    /// For anything outside the crate, that is the last module which imported it.
    fn resolve(&self, from: &[String], path: &[String]) -> (Names, bool) {
        let mut at = from.to_vec();
        for step in path {
            match step.as_str() {
                "crate" => at.clear(),
                "super" => _ = at.pop(),
                "self" => {}
                _ if self.0.contains_key(&child(&at, step)) => at.push(step.clone()),
                _ => match self.0[&at].imports.get(step) {
                    Some(import) if import[0] != *step => match self.resolve(&at, import) {
                        (module, true) => at = module,
                        item => return item,
                    },
                    _ => return (at, false),
                },
            }
        }
        (at, true)
    }

    /// Each dependency, between the two sides of its ends' common ancestor, with an example.
    fn dependencies(&self) -> BTreeMap<(Names, Names), String> {
        let mut found = BTreeMap::new();
        for (name, module) in &self.0 {
            for path in module.mentions.iter().filter(|path| path.len() > 1) {
                let (target, is_module) = self.resolve(name, path);
                let common = name.iter().zip(&target).take_while(|(a, b)| a == b).count();
                let side = |names: &Names| names[..names.len().min(common + 1)].to_vec();
                if !is_module && target != *name {
                    let example = format!("{} names {}", name.join("::"), path.join("::"));
                    found.insert((side(name), side(&target)), example);
                }
            }
        }
        found
    }

    /// An example of each dependency that lies on a circle.
    fn circles(&self, is_allowed: impl Fn(&str, &str) -> bool) -> Vec<String> {
        let mut edges = self.dependencies();
        edges.retain(|(from, to), _| !is_allowed(&from.join("::"), &to.join("::")));
        let ancestor = |(from, to): &(Names, Names)| {
            let deeper = if from.len() > to.len() { from } else { to };
            deeper[..deeper.len() - 1].to_vec()
        };
        let returns = |edge: &(Names, Names)| {
            let (mut reached, mut pending) = (BTreeSet::new(), vec![&edge.1]);
            while let Some(at) = pending.pop() {
                let onward = edges.keys().filter(|e| e.0 == *at);
                let onward = onward.filter(|e| ancestor(e) == ancestor(edge));
                pending.extend(onward.map(|e| &e.1).filter(|&to| reached.insert(to)));
            }
            reached.contains(&edge.0)
        };
        let circular = edges.iter().filter(|(edge, _)| returns(edge));
        circular.map(|(_, example)| example.clone()).collect()
    }
}

#[test]
fn no_module_calls_back_up() {
    let folders = fs::read_dir(".").unwrap();
    let libraries =
        folders.map(|folder| Path::new(&folder.unwrap().file_name()).join("src/lib.rs"));
    let mut roots: Vec<_> = libraries.filter(|root| root.exists()).collect();
    assert!(roots.len() > 1, "the workspace's crates are not here");
    roots.push(PathBuf::from("src/main.rs"));
    let mut faults = Vec::new();
    for root in &roots {
        let name = root.to_str().unwrap();
        let circles = Crate::read(root).circles(|from, to| ALLOWED.contains(&(name, from, to)));
        faults.extend(circles.iter().map(|example| format!("{name}: {example}")));
    }
    assert!(faults.is_empty(), "in circles:\n{}", faults.join("\n"));
}

#[test]
fn a_circle_is_found_through_re_exports_macros_and_folders() {
    let circles = |source: &str| {
        let mut modules = Crate::default();
        let file = syn::parse_file(source).unwrap();
        modules.add(Names::new(), &file.items, Path::new(""));
        modules.circles(|_, _| false).len()
    };
    let one_way = "pub use a::A; mod a { pub struct A; } mod b { use crate::A; pub fn f() {} }";
    assert_eq!(circles(one_way), 0);
    let back = one_way.replace(
        "pub struct A;",
        "pub struct A; fn g() { m!(crate::b::f()) }",
    );
    assert_eq!(circles(&back), 2);
    let parent = "mod a { pub struct A; fn f() { b::g() } mod b { use super::A; pub fn g() {} } }";
    assert_eq!(circles(parent), 2);
    let folders = "mod a { pub mod x { use crate::b::B; } pub mod y { pub struct Y; } }
                   mod b { use crate::a::y; pub struct B(y::Y); }";
    assert_eq!(circles(folders), 2);
}
