import numpy as np

from fstlib.acoustic.jit import doubled, kernel


def test_a_damaged_cache_is_compiled_again(tmp_path, monkeypatch):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    assert list(kernel(doubled.py_func)(np.arange(2))[:2]) == [0, 1]
    (index,) = tmp_path.rglob("*.nbi")
    index.write_bytes(index.read_bytes()[:40])
    assert list(kernel(doubled.py_func)(np.arange(2))[:2]) == [0, 1]
    assert index.stat().st_size > 40
