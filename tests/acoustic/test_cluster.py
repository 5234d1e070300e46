import os

import pytest

from fstlib.acoustic import AcousticError, cluster
from fstlib.acoustic.workers import workers

distributed = pytest.importorskip("distributed")
LOCAL = {"threads_per_worker": 1, "dashboard_address": None, "host": "127.0.0.1", "silence_logs": 100}


def test_a_shared_value_is_sent_once(monkeypatch):
    sent, submit = [], distributed.Client.submit

    def counting(client, function, data, *rest, **options):
        sent.append(len(data))
        return submit(client, function, data, *rest, **options)

    monkeypatch.setattr(distributed.Client, "submit", counting)
    large = frozenset(range(100_000))
    with (
        distributed.LocalCluster(n_workers=2, **LOCAL) as local,
        workers(scheduler=local.scheduler_address, shared=(frozenset,)) as run,
    ):
        assert list(run(max, [large] * 20)) == [99_999] * 20
    assert len(sent) == 21 and sum(size > 1000 for size in sent) == 1


def test_a_worker_that_dies_gives_our_error():
    with (
        distributed.LocalCluster(n_workers=1, scheduler_kwargs={"allowed_failures": 0}, **LOCAL) as local,
        pytest.raises(AcousticError, match="worker died, perhaps out of memory"),
        workers(scheduler=local.scheduler_address) as run,
    ):
        list(run(os._exit, [1]))


def test_a_scheduler_with_no_workers_is_told_and_given_up(monkeypatch, caplog):
    monkeypatch.setattr(cluster, "NOTICE_SECONDS", 0)
    monkeypatch.setattr(cluster, "MAX_WAIT_SECONDS", 1)
    with (
        distributed.LocalCluster(n_workers=0, **LOCAL) as local,
        pytest.raises(AcousticError, match="has no workers; start some"),
        workers(scheduler=local.scheduler_address),
    ):
        pass
    assert "has no workers; waiting" in caplog.text
