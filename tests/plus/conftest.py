import pytest

from cama.plus import driver


@pytest.fixture
def compiled():
    """For tests that replace a kernel or a constant, which must not reach the compiled code."""
    driver.compile_kernels()
