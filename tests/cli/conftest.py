import pytest

from hpc_mpi.cli.main import main


@pytest.fixture
def command(capsys):
    """The command within this process, which is quicker."""

    def call(*words, status=0):
        assert main([str(word) for word in words]) == status
        return capsys.readouterr()

    return call
