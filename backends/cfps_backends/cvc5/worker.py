"""cvc5 as an SMT-LIB program, one command a line. Its wheel brings no program of its own."""

import sys

import cvc5


def main() -> None:
    terms = cvc5.TermManager()
    solver, symbols = cvc5.Solver(terms), cvc5.SymbolManager(terms)
    solver.setOption("incremental", "true")
    parser = cvc5.InputParser(solver, symbols)
    parser.setIncrementalStringInput(cvc5.InputLanguage.SMT_LIB_2_6, "cfps")
    for line in sys.stdin:
        parser.appendIncrementalStringInput(line)
        print(parser.nextCommand().invoke(solver, symbols).strip() or "success", flush=True)


if __name__ == "__main__":
    main()
