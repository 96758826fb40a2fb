"""GOTL's weight rule on a classifier: is somebody at home, given the CO₂ and the noise?

The source classifier comes from a house where noise gives people away. In the target, CO₂ does.
Run it with `python examples/classifier.py`.
"""

import numpy as np

import gotl

SOURCE, TARGET = np.array([1.5, 3.0]), np.array([3.0, 0.5])
BATCH = 12


def probability(weights, features):
    return 1 / (1 + np.exp(-features @ weights))


def log_loss(predicted, present):
    return -np.log(np.where(present, predicted, 1 - predicted)).sum(axis=-1)


def learn(truth=TARGET, batches=400, seed=0):
    """Each batch's α, and the mean log loss of the source, the target and their blend."""
    rng, rule = np.random.default_rng(seed), gotl.WeightRule()
    learned, alphas = np.zeros(2), []
    losses = dict.fromkeys(("source", "target", "blend"), 0.0)
    for _ in range(batches):
        features = rng.normal(size=(BATCH, 2))
        present = rng.random(BATCH) < probability(truth, features)
        source, target = probability(SOURCE, features), probability(learned, features)
        blend = (1 - rule.alpha) * target + rule.alpha * source
        for name, predicted in (("source", source), ("target", target), ("blend", blend)):
            losses[name] += log_loss(predicted, present) / (batches * BATCH)
        alphas.append(rule.alpha)

        # As for the heating: score every weight, move α, and only then let the target learn.
        grid = rule.grid[:, None]
        rule.update(log_loss((1 - grid) * target + grid * source, present))
        learned += 0.01 * features.T @ (present - target)
    return alphas, losses


def main():
    alphas, losses = learn()
    print("α every 50 batches:", *(f"{alpha:.2f}" for alpha in alphas[::50]))
    for name, loss in losses.items():
        print(f"{name}: mean log loss {loss:.3f}")


if __name__ == "__main__":
    main()
