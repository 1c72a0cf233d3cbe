"""What a card adds for responses that were fitted to trials."""

from dataclasses import replace

from cutexp.card.choosing import Choice
from cutexp.card.content import Card
from cutexp.problems.problem import Problem


def amend(card: Card, problem: Problem, choice: Choice) -> Card:
    models = problem.spec.fitted
    if not models:
        return card
    errors = {name: model.cv_rmse for name, model in models.items()}
    limits = zip(card.limits, (*problem.limits, *choice.limits), strict=True)
    notes = ["± is the fitted model's cross-validated error (RMSE). Confirm with a trial cut."]
    notes += filter(None, (model.caution(name) for name, model in models.items()))
    return replace(
        card,
        objectives=[replace(one, error=errors.get(one.name)) for one in card.objectives],
        limits=[replace(one, error=errors.get(limit.quantity)) for one, limit in limits],
        notes=card.notes + notes,
    )
