import multiprocessing
from types import SimpleNamespace

import distributed
import pytest

from cama import CamaError
from cama.study import cluster


def test_no_local_cluster_starts_on_a_dask_that_would_listen_on_the_network(monkeypatch):
    monkeypatch.setattr(distributed, "__version__", "2024.8.2")
    monkeypatch.setattr(cluster, "LocalCluster", lambda **_: pytest.fail("a cluster was started"))
    with pytest.raises(CamaError, match="upgrade Dask"):
        next(cluster.run_jobs([], {}, 1, None))


def test_a_job_may_start_processes(monkeypatch):
    def start_a_process(job, instance):
        child = multiprocessing.get_context("spawn").Process(target=int)
        child.start()
        child.join()
        return child.exitcode

    monkeypatch.setattr(cluster, "execute", start_a_process)
    job = SimpleNamespace(instance="any")
    assert list(cluster.run_jobs([job], {"any": None}, 1, None)) == [(job, 0)]
