"""The kinds of run that have all orders of the light. The best rival models have only the lowest, which stands in."""

from dataclasses import replace
from functools import cached_property
from math import ceil
from typing import Any, NamedTuple, cast

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.job.job import KINDS, Experiment, Job
from hpc_mpi.kinds.kind import Kind, kind_of
from hpc_mpi.kinds.table_kind import TableKind
from hpc_mpi.physics.light import Light
from hpc_mpi.planning.defaults import FEWEST_SHELLS
from hpc_mpi.results.columns import MODEL_ERROR
from hpc_mpi.results.nature import FAR_FACTOR, Distance
from hpc_mpi.results.table_result import TableResult
from hpc_mpi.storage.header import Header, Rival
from hpc_mpi.systems.system import system_of

_MOST_PHOTONS = 4  # with more, no rival is nearer to nature than the model itself


class AllOrders(TableKind):
    is_lowest_order = False

    def rivals(self, job: Job) -> list[Rival]:
        """The response of the same model, and its cross sections. Each has its own rivals."""
        if not system_of(job.atom).other_models(Light(1), job.energies):
            return []
        fewest, most = (ceil(job.atom.rough_binding / job.energies[end]) for end in (-1, 0))
        light = Light(min(most, _MOST_PHOTONS), job.light.polarization)
        rivals = [_in_lowest_order(job, "response", replace(light, photons=1, gauge="length", scheme="response"))]
        return rivals + ([_in_lowest_order(job, "ionization", light)] if fewest <= _MOST_PHOTONS else [])


def _in_lowest_order(job: Job, tag: str, light: Light) -> Rival:
    kind = cast(Kind, KINDS[tag]())
    basis = kind.default_basis(Experiment(kind, job.atom, light, job.energies), FEWEST_SHELLS, {})
    own = Job(job.atom, light, job.energies, basis, chosen=("atom.model",), run=kind)
    return Rival(kind.header(own), {tag: 1})


class LowestOrder(NamedTuple):
    """By photon energy: the model errors of α and, relatively, of the rate. `is_far` is said of the rate."""

    alpha: Array
    rate: Array
    is_far: Array
    is_split: Array


class AllOrdersResult(TableResult):
    """Unless a subclass knows better, each quantity is as far from nature as the rate in weak light, relatively."""

    def _of_rival(self, header: Header, records: Array) -> Any:
        return header.job.light.photons, kind_of(header.job).groups(header, records)

    @cached_property
    def _lowest_order(self) -> LowestOrder:
        omega, atom = self._records["photon_energy"], self.job.atom
        (_, response), *ionization = self._nature.rivals
        needed = np.ceil(atom.rough_binding / omega).astype(int)
        rate = np.array(
            [
                system_of(atom).model_floor(np.full((1, k), each), set())[0]
                for k, each in zip(needed, omega, strict=True)
            ]
        )
        is_far, is_split = rate > FAR_FACTOR - 1, response["/"].variables["status"].values == b"spin-orbit"
        for photons, groups in ionization:
            for k in range(1, photons + 1):
                own, at = groups["/" if k == photons else f"/photons_{k}"].variables, needed == k
                rate[at] = np.nan_to_num(
                    own[f"sigma{MODEL_ERROR}_au"].values / own["sigma_au"].values, nan=1, posinf=1
                )[at]
                is_far[at] = ((status := own["status"].values) == b"model")[at] | (
                    (status != b"ok") & (rate > FAR_FACTOR - 1)
                )[at]
                is_split[at] |= (status == b"spin-orbit")[at]
        is_known = self._records["has_rivals"] != 0
        alpha = response["/"].variables[f"alpha_re{MODEL_ERROR}"].values
        return LowestOrder(
            np.where(is_known, alpha, np.nan), np.where(is_known, rate, np.nan), is_far & is_known, is_split
        )

    def _distances(self) -> dict[str, Distance]:
        return {name: self._scaled(abs(self._in_model[name].values)) for name in self._with_errors}

    def _scaled(self, size: Array) -> Distance:
        return Distance((size.T * self._lowest_order.rate).T, self._lowest_order.is_far)

    def _is_near_split_line(self, *names: str) -> Array:
        return super()._is_near_split_line() | self._lowest_order.is_split
