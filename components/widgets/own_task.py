"""A teacher's own task, which a link carries and Compare shows as it does a lesson."""

from typing import Annotated

from harvest_core.scenario import Text
from harvest_core.scenario.schema import Table

from .settings import Settings


class OwnTask(Table):
    """Only the address holds it."""

    question: Annotated[
        str, Text(label="Question", longest=200, help="Such as: Which tax gives the most rent?")
    ] = ""
    task: Annotated[
        str, Text(label="What to try", longest=600, help="It follows the question.")
    ] = ""
    answer: Annotated[
        str,
        Text(
            label="Answer",
            longest=600,
            help="If you give one, a button reveals it. It is in the link, so it is no secret.",
        ),
    ] = ""


OWN_TASK = Settings(OwnTask, "task.", brief=True)
