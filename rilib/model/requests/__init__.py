"""What each job is asked to do. A request's fields are both a `Library` method's parameters and a command's options.

model/declaring.py shows how they are declared.
"""

# ruff: noqa: F403
from rilib.model.requests.for_curation import *
from rilib.model.requests.for_identifying import *
from rilib.model.requests.for_importing import *
from rilib.model.requests.for_publishing import *
from rilib.model.requests.for_studies import *
from rilib.model.requests.shared import *
