"""Where the named inputs of the desktop amplifiers lie in a frame."""

from collections.abc import Mapping, Sequence

from emg_core.errors import UserError, unknown_name

Inputs = Mapping[str, range]


def input_positions(small: int, multiple: int) -> Inputs:
    """`small` inputs of 16 channels come first, then `multiple` inputs of 64."""
    inputs = {f"IN{n + 1}": range(16 * n, 16 * n + 16) for n in range(small)}
    for n in range(multiple):
        start = 16 * small + 64 * n
        inputs[f"MULTIPLE IN{n + 1}"] = range(start, start + 64)
    return inputs


def chosen_inputs(names: Sequence[str], inputs: Inputs) -> list[str]:
    """The keys of `inputs` that `names` mean, in whatever case and spacing they were typed."""
    known = {_key(name): [name] for name in inputs} | {"all": list(inputs)}
    if not names:
        return known.get("multiplein1", list(inputs))
    for name in names:
        if _key(name) not in known:
            raise UserError(f"ot.inputs: {unknown_name('input', name, [*inputs, 'all'])}")
    return list(dict.fromkeys(found for name in names for found in known[_key(name)]))


def emg_positions(names: Sequence[str], inputs: Inputs) -> tuple[int, ...]:
    return tuple(position for name in chosen_inputs(names, inputs) for position in inputs[name])


def _key(name: str) -> str:
    return "".join(filter(str.isalnum, name)).lower()
