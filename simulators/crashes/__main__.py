from simulators import crashes
from simulators.cluster import Cluster
from simulators.crashes.comparison import run
from simulators.drill import main

main(run, crashes.__doc__, Cluster, faults=200)
