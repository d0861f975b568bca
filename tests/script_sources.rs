//! Checks the project's own script files for slips that would parse, but not as they read.

use std::path::Path;
use std::rc::Rc;

use transcas_grammars::script::{Expr, ExprKind, Fixity, Operators, Statements, parse};
use transcas_reader::Source;

const FOLDERS: &[&str] = &["runtime", "script", "transform"];

fn script_files() -> Vec<Rc<Source>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let entries = FOLDERS
        .iter()
        .flat_map(|folder| walkdir::WalkDir::new(root.join(folder)));
    let paths = entries.map(|entry| entry.unwrap().into_path());
    let scripts = paths.filter(|path| path.extension().is_some_and(|extension| extension == "ys"));
    let read = |path: &Path| {
        Source::new(
            path.display().to_string(),
            std::fs::read_to_string(path).unwrap(),
        )
    };
    let files: Vec<_> = scripts.map(|path| Rc::new(read(&path))).collect();
    assert!(!files.is_empty());
    files
}

/// `if` binds tightly, so `if (a) b + c` is `(if (a) b) + c`.
fn find_cut_branches(expr: &Expr, operators: &Operators, offsets: &mut Vec<u32>) {
    let ExprKind::Call(head, operands) = &expr.kind else {
        return;
    };
    let is_operator = [Fixity::Infix, Fixity::Postfix]
        .iter()
        .any(|&fixity| operators.get(fixity, head).is_some());
    let starts_with_if = operands
        .first()
        .is_some_and(|first| matches!(&first.kind, ExprKind::Call(head, _) if head == "if"));
    if is_operator && starts_with_if && head != "else" {
        offsets.push(expr.span.start);
    }
    operands
        .iter()
        .for_each(|operand| find_cut_branches(operand, operators, offsets));
}

#[test]
fn no_operator_takes_an_if_as_its_operand() {
    let mut operators = Operators::standard();
    operators.declare(Fixity::Prefix, "@@", 0);
    operators.declare(Fixity::Prefix, "__", 0);
    parse(
        include_str!("../runtime/portable/operators.ys"),
        &mut operators,
    );
    let mut places = Vec::new();
    for source in script_files() {
        let (mut statements, mut offsets) = (Statements::new(source.clone()), Vec::new());
        while let Some(statement) = statements.next_statement(&operators) {
            let statement =
                statement.unwrap_or_else(|fault| panic!("{}", fault.render(&source, false)));
            find_cut_branches(&statement, &operators, &mut offsets);
        }
        places.extend(
            offsets
                .iter()
                .map(|&at| format!("{}:{}", source.name(), source.line_column(at).0)),
        );
    }
    assert!(places.is_empty(), "{}", places.join("\n"));
}

#[test]
fn lines_fit_in_100_columns() {
    let mut places = Vec::new();
    for source in script_files() {
        let long = source
            .text()
            .lines()
            .zip(1..)
            .filter(|(line, _)| line.chars().count() > 100);
        places.extend(long.map(|(_, number)| format!("{}:{number}", source.name())));
    }
    assert!(places.is_empty(), "{}", places.join("\n"));
}
