//! Parses each file named with tree-sitter-commonlisp. `bench/run` builds it outside the workspace.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut parser = tree_sitter::Parser::new();
    parser.set_language(&tree_sitter_commonlisp::LANGUAGE_COMMONLISP.into())?;
    for path in std::env::args().skip(1) {
        parser.parse(std::fs::read(path)?, None).ok_or("no tree")?;
    }
    Ok(())
}
