"""Damped and forced motion in mpmath, with digits to spare, and drivelines with the extremes that engineers put in."""

from dataclasses import replace

import mpmath as mp
import numpy as np
from reference import full_matrices, random_driveline

import vibrolab as vl

DIGITS = 160


def extreme_driveline(seed, layout, *, grounded=None):
    """An ordinary damped driveline, in which some parts are nearly massless, nearly rigid, nearly locked or absent."""
    rng = np.random.default_rng(seed)
    model = random_driveline(seed, layout, damped=True, grounded=grounded)
    inertias = dict(model.inertias)
    for name in model.names[1:-1]:
        inertias[name] = rng.choice([inertias[name], 10 ** rng.uniform(-14, -4), 0], p=[0.6, 0.3, 0.1])
    shafts = []
    for shaft in model.shafts:
        rigid = 10 ** rng.uniform(6, 20)
        kinds = [
            shaft,
            replace(shaft, damping=0),
            replace(shaft, stiffness=rigid, damping=0),
            replace(shaft, stiffness=rigid, damping=rigid * 10 ** rng.uniform(-9, -2)),
            replace(shaft, damping=10 ** rng.uniform(3, 14)),
        ]
        shafts.append(kinds[rng.choice(5, p=[0.35, 0.15, 0.2, 0.2, 0.1])])
    shafts[0] = replace(shafts[0], damping=model.shafts[0].damping)
    return replace(model, inertias=inertias, shafts=shafts)


class Exact:
    """M, C and K in coordinates of unit mass; the angles are ``N·q``. A massless node gets an inertia of 1e-60."""

    def __init__(self, model, damping_ratio=0):
        self.model = model
        with mp.workdps(DIGITS):
            M, C, K, ties = full_matrices(model, lambda shape: mp.zeros(*shape), mp.mpf)
            self.inertia = M.copy()
            M += mp.eye(M.rows) * mp.mpf("1e-60")
            N = mp.qr(mp.matrix(ties).T)[0][:, len(ties) :] if ties else mp.eye(M.rows)
            self.N = N = N * mp.cholesky(N.T * M * N).T ** -1
            self.C, self.K, self.one = N.T * C * N, N.T * K * N, mp.eye(N.cols)
            self.lag = mp.zeros(N.cols)  # times K, this is the damping that the ratio adds
            if damping_ratio:
                squares, shapes = mp.eigsy(self.K)
                lags = [2 * damping_ratio / mp.sqrt(x) if 1e-45 < x < 1e50 else 0 for x in squares]
                self.lag = shapes * mp.diag(lags) * shapes.T
                self.C += self.K * self.lag

    def steady(self, source, omega):
        """The angles and the shafts' torques under a unit torque."""
        with mp.workdps(DIGITS):
            s = mp.mpc(0, omega)
            q = mp.lu_solve(self.K + s * self.C + s**2 * self.one, self.N[source, :].T)
            angle = dict(zip(self.model.names, self.N * q), ground=0)
            lagged = dict(zip(self.model.names, self.N * self.lag * q), ground=0)
            torques = [
                (x.stiffness + s * x.damping) * (angle[x.start] - angle[x.end])
                + x.stiffness * s * (lagged[x.start] - lagged[x.end])
                for x in self.model.shafts
            ]
            return np.array(list(self.N * q), complex), np.array(torques, complex)

    def _first_order(self, extra=0):
        n = self.N.cols
        A = mp.zeros(2 * n + extra)
        A[:n, n : 2 * n], A[n : 2 * n, :n], A[n : 2 * n, n : 2 * n] = self.one, -self.K, -self.C
        return A

    def oscillating_poles(self):
        with mp.workdps(DIGITS):
            poles = np.array(mp.eig(self._first_order(), right=False), complex)
        poles = poles[(abs(poles) > 1e-25) & (abs(poles) < 1e25) & (poles.imag > 1e-6 * abs(poles))]
        return poles[np.argsort(abs(poles))]

    def from_rest(self, source, omega, step, count):
        """The angles under sin ωt, at ``count`` times from one step on."""
        with mp.workdps(DIGITS):
            n = self.N.cols
            A = self._first_order(extra=2)
            A[n : 2 * n, 2 * n] = self.N[source, :].T
            A[2 * n, 2 * n + 1], A[2 * n + 1, 2 * n] = omega, -omega
            advance, state = mp.expm(A * step), mp.eye(A.rows)[:, 2 * n + 1]
            rows = []
            for _ in range(count):
                state = advance * state
                rows.append([float(x) for x in self.N * state[:n, 0]])
            return np.array(rows)

    def under_table(self, source, times, torques, angles, speeds):
        """Angles, speeds and shaft torques at the table's own times after the first, which is 0."""
        with mp.workdps(DIGITS):
            n = self.N.cols
            A = self._first_order(extra=2)
            A[n : 2 * n, 2 * n], A[2 * n, 2 * n + 1] = self.N[source, :].T, 1
            to_q = (self.N.T * self.N) ** -1 * self.N.T
            state = mp.matrix([*(to_q * mp.matrix(list(angles))), *(to_q * mp.matrix(list(speeds))), 0, 0])
            rows = []
            for i in range(len(times) - 1):
                step = mp.mpf(times[i + 1]) - times[i]
                state[2 * n], state[2 * n + 1] = torques[i], (mp.mpf(torques[i + 1]) - torques[i]) / step
                state = mp.expm(A * step) * state
                q, v = state[:n, 0], state[n : 2 * n, 0]
                ahead = dict(zip(self.model.names, self.N * (q + self.lag * v)), ground=0)
                speed = dict(zip(self.model.names, self.N * v), ground=0)
                in_shafts = [
                    x.stiffness * (ahead[x.start] - ahead[x.end]) + x.damping * (speed[x.start] - speed[x.end])
                    for x in self.model.shafts
                ]
                rows.append([float(x) for x in (*(self.N * q), *(self.N * v), *in_shafts)])
            return np.split(np.array(rows), [self.N.rows, 2 * self.N.rows], axis=1)


def with_orders(model, speed_rpm, *orders):
    """The model, run from its first inertia under orders ``(where, times a turn, torque)``."""
    orders = [vl.Order(at, order, torque=torque) for at, order, torque in orders]
    return replace(model, operation=vl.Operation(reference=model.names[0], speed_rpm=speed_rpm, orders=orders))
