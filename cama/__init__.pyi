from .memetic.network import MemeticNetwork as MemeticNetwork
from .output.result import Result as Result
from .parts import Parts as Parts
from .problem.checker import check as check
from .problem.errors import CamaError as CamaError
from .problem.instance import Instance as Instance
from .readers.loading import load as load
from .solver import solve as solve
from .study.frame import read_runs as read_runs

__version__: str
