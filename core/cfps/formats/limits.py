"""How much a reader takes. The limits on numbers are in `cfps.problem`."""

MAX_BYTES = 100_000_000
MAX_DEPTH = 100
MAX_ALIASED_VALUES = 1_000_000
MAX_ALIASED_CHARACTERS = 20_000_000

TOO_DEEP = f"the nesting is beyond the limit of {MAX_DEPTH} levels"
