"""Times vectorised rank-r Newton in NumPy, with a process for each core.

Reads a JSON job on standard input and prints the accepted points a second of each repeat. The job gives f and its
Jacobian as straight-line steps with shared subexpressions, as sympy's lambdify(cse=True) would make them.

It is given every advantage that is known in advance: the rank, and the scales of the starts. Finished starts leave the
batch, and a step takes an SVD only where the rank is deficient. A point is accepted as corank accepts one: converged to
double accuracy, with a residual that rounding and the data error explain, and with rank r clear of that noise.
"""

import json
import multiprocessing
import operator
import sys
import time

import numpy as np

# Large enough to hide Python's overhead, and small enough to stay in the cache.
BATCH = 4096
MAX_STEPS = 40
# Convergence is quadratic, so after a step this short the error is at the level of rounding.
LAST_STEP = 1e-9
ROUNDING = 1e-14
BINARY = {"add": operator.add, "sub": operator.sub, "mul": operator.mul}


def evaluate(program, x, sizes=False):
    """The outputs at the points x, one a row. With `sizes`, the sum of the moduli of each output's terms."""
    columns = np.ascontiguousarray(abs(x.T) if sizes else x.T)
    values = []
    for op, a, b in program["steps"]:
        if op == "unknown":
            value = columns[a]
        elif op == "constant":
            value = abs(complex(a, b)) if sizes else complex(a, b) if b else float(a)
        elif op == "power":
            value = values[a] * values[a]
            for _ in range(b - 2):
                value *= values[a]
        elif op == "neg":
            value = values[a] if sizes else -values[a]
        else:
            value = BINARY["add" if sizes and op == "sub" else op](values[a], values[b])
        values.append(value)
    outputs = np.empty((len(program["outputs"]), len(x)), columns.dtype)
    for row, place in zip(outputs, program["outputs"]):
        row[:] = values[place]
    return outputs.T


def linearize(job, x):
    m = job["equations"]
    values = evaluate(job["linearize"], x)
    return values[:, :m], values[:, m:].reshape(len(x), m, x.shape[1])


def newton_step(f, jacobian, rank):
    m, n = jacobian.shape[1:]
    try:
        if rank == m == n:
            return np.linalg.solve(jacobian, f[..., None])[..., 0]
        if rank == m:
            adjoint = jacobian.conj().swapaxes(1, 2)
            return (adjoint @ np.linalg.solve(jacobian @ adjoint, f[..., None]))[..., 0]
    except np.linalg.LinAlgError:
        pass  # One singular matrix fails the whole batch, which then takes the SVD.
    u, sigma, vh = np.linalg.svd(jacobian, full_matrices=False)
    weights = np.einsum("bir,bi->br", u[:, :, :rank].conj(), f) / sigma[:, :rank]
    return np.einsum("brj,br->bj", vh[:, :rank].conj(), weights)


def converge(job, x):
    """The end points of the starts that converge."""
    finished = []
    for _ in range(MAX_STEPS):
        step = newton_step(*linearize(job, x), job["rank"])
        length, size = np.linalg.norm(step, axis=1), 1 + np.linalg.norm(x, axis=1)
        x = x - step * np.minimum(1, 0.5 * size / length)[:, None]
        done = length <= LAST_STEP * size
        finished.append(x[done])
        x = x[~done & np.isfinite(length)]
        if len(x) == 0:
            break
    return np.concatenate(finished)


def accepted(job, x):
    rank = job["rank"]
    f, jacobian = linearize(job, x)
    noise = 4 * (job["dataError"] + ROUNDING) * evaluate(job["values"], x, sizes=True).max(axis=1)
    solves = abs(f).max(axis=1) <= noise
    sigma, noise = np.linalg.svd(jacobian[solves], compute_uv=False), noise[solves]
    clear = sigma[:, rank - 1] ** 2 > sigma[:, 0] * noise
    if rank < sigma.shape[1]:
        clear &= sigma[:, rank] ** 2 <= sigma[:, 0] * noise
    return x[solves][clear]


def run(job, seed):
    """Runs batches until the time is up, and returns the counts of accepted points and of starts, and the seconds."""
    np.seterr(all="ignore")
    random = np.random.default_rng(seed)
    spread = np.array(job["spread"])
    started, points, starts = time.perf_counter(), 0, 0
    while time.perf_counter() - started < job["seconds"]:
        x = random.standard_normal((BATCH, len(spread)))
        if not job["real"]:
            x = x + 1j * random.standard_normal(x.shape)
        points += len(accepted(job, converge(job, x * spread)))
        starts += BATCH
    return points, starts, time.perf_counter() - started


def main():
    job = json.load(sys.stdin)
    cores = job["cores"]
    with multiprocessing.Pool(cores) as pool:
        pool.starmap(run, [({**job, "seconds": 1e-3}, seed) for seed in range(cores)])
        repeats = [pool.starmap(run, [(job, (i, core)) for core in range(cores)]) for i in range(job["repeats"])]
    points, starts, _ = np.sum(repeats, axis=(0, 1))
    rates = [sum(count / seconds for count, _, seconds in repeat) for repeat in repeats]
    json.dump({"rates": rates, "acceptance": points / starts, "version": np.__version__}, sys.stdout)


if __name__ == "__main__":
    main()
