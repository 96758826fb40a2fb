"""Train an agent, and set it beside the MPC at equal comfort. It takes a few minutes.

    pip install '.[gym]'
    python examples/train_agent.py

The policy is linear and the method is cross-entropy search, so NumPy is all that it needs.
"""

import numpy as np

import gotl

OBSERVED = ["*.room_c", "*.setpoint_c+0", "*.outdoor_c+4", "*.solar_w+4", "*.presence+4"]


class LinearPolicy:
    """Opens the valve by a weighted sum of what it sees, now and two hours ahead."""

    def __init__(self, weights):
        self.weights = weights

    def __call__(self, observation):
        room_c, setpoint_c, outdoor_c, solar_w, presence = observation
        features = [1, setpoint_c - room_c, outdoor_c / 10, solar_w / 1000, presence]
        return np.clip([self.weights @ features], 0, 1)


def total_reward(env, policy, seed):
    observation, _ = env.reset(seed=seed)
    total, over = 0.0, False
    while not over:
        observation, reward, _, over, _ = env.step(policy(observation))
        total += reward
    return total


def train(env, generations=10, candidates=16):
    """Draw policies, keep the best quarter, and draw again from around those."""
    random, mean, spread = np.random.default_rng(0), np.zeros(5), np.full(5, 0.5)
    for generation in range(generations):
        drawn = random.normal(mean, spread, (candidates, len(mean)))
        # One seed for a generation, so that its candidates meet the same days.
        rewards = [total_reward(env, LinearPolicy(one), seed=generation) for one in drawn]
        best = drawn[np.argsort(rewards)[-candidates // 4 :]]
        mean, spread = best.mean(axis=0), best.std(axis=0) + 0.02
        print(f"Generation {generation + 1}: the best reward is {max(rewards):.0f}")
    return LinearPolicy(mean)


if __name__ == "__main__":
    # It trains on another draw of the household than the one that it is judged on.
    with gotl.make_env(
        "exp3", seed=1, start_day="random", episode_days=10, observations=OBSERVED
    ) as env:
        agent = env.as_controller(train(env), "linear")
    print(gotl.sweep("exp3", controller=["mpc", agent, "thermostat"], out="runs/agent"))
