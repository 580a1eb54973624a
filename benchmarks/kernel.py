"""The kernel's share of what one core can do: read memory, and multiply matrices."""

import numpy as np
from cases import seconds, simulated_case

from isingreg.model.data import Data
from isingreg.model.fitting.design import Design, Resources
from isingreg.model.solver.kernels.elimination import expand
from isingreg.model.threads import serial_blas

SIDE = 2000


def main() -> None:
    responses, matrices = simulated_case(n=20_000)  # x is far larger than any cache
    design = Design.of(Data.complete(responses, list(matrices)), Resources())
    rows, terms = design.solver.rows(design.whole), np.arange(design.n_terms)
    expansion = design.solver.expansion_at(design.independence_point())
    flat, square = rows.rough.x.ravel(), np.ones((SIDE, SIDE), dtype=np.float32)
    hessian, gradient, read, product = seconds(
        lambda: expand(rows, expansion, terms, terms, True, True),
        lambda: expand(rows, expansion, terms, terms, False, True),
        lambda: flat @ flat,
        lambda: square @ square,
    )
    bandwidth, rate = flat.nbytes / read / 1e9, 2 * SIDE**3 / product / 1e9
    moved = (flat.nbytes + rows.rough.sign.nbytes) / gradient / 1e9
    computed = (
        flat.size * (design.n_terms + 8) / hessian / 1e9
    )  # a triangle of products, and four more per term
    print(
        f"Gradient pass: {moved:.1f} GB/s, {moved / bandwidth:.0%} of a BLAS dot product's"
        f" {bandwidth:.1f} GB/s"
    )
    print(
        f"Hessian pass: {computed:.1f} GFLOP/s, {computed / rate:.0%} of a BLAS matrix product's"
        f" {rate:.1f} GFLOP/s"
    )


if __name__ == "__main__":
    with serial_blas():
        main()
