"""The sixth-order gradient against the memory bandwidth that a copy reaches."""

from harness import output_of


def main() -> None:
    runs = [map(float, output_of("bench_numerics_gradient", 256).split()) for _ in range(3)]
    error, copy, to_fields, to_tiles = map(min, zip(*runs, strict=True))
    assert error < 1e-10, f"the gradient is off by {error}"
    # A copy reads one field and writes one; the gradient reads one and writes three.
    share = (4 / to_fields) / (2 / copy)
    print(
        f"Sixth-order gradient, 256^3: {share:.0%} of the memory bandwidth "
        f"({to_fields:.4g} s, and {copy:.4g} s for a copy; target 60%)"
    )
    print(f"Sixth-order gradient, 256^3, into tiles in the cache: {to_tiles:.4g} s")


if __name__ == "__main__":
    main()
