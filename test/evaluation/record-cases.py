"""Writes scikit-learn's answers for small seeded cases: python record-cases.py > scikit-learn.json"""
import json

import numpy as np
import sklearn
from scipy.optimize import linear_sum_assignment
from sklearn import metrics
from sklearn.manifold import trustworthiness
from sklearn.model_selection import LeaveOneOut, cross_val_score
from sklearn.neighbors import KNeighborsClassifier, NearestNeighbors

random = np.random.default_rng(0)


def partition(classes, ids):
    labels = random.integers(classes, size=36)
    clusters = np.where(random.random(36) < 0.5, labels % ids, random.integers(-1, ids, size=36))
    table = metrics.cluster.contingency_matrix(labels, clusters)
    return {
        "labels": labels.tolist(),
        "clusters": clusters.tolist(),
        "nmi": metrics.normalized_mutual_info_score(labels, clusters),
        "ari": metrics.adjusted_rand_score(labels, clusters),
        "accuracy": table[linear_sum_assignment(table, maximize=True)].sum() / 36,
        "purity": table.max(axis=0).sum() / 36,
    }


def ranking(decimals):
    truth = random.random(30) < 0.3
    scores = (random.normal(size=30) + truth).round(decimals)
    return {
        "positives": sorted(scores[truth]),
        "negatives": sorted(scores[~truth]),
        "auc": metrics.roc_auc_score(truth, scores),
        "averagePrecision": metrics.average_precision_score(truth, scores),
    }


def neighbourhood(k):
    labels = random.integers(3, size=40)
    inputs = (random.normal(size=(40, 4)) + labels[:, None]).round(3)
    embeddings = inputs[:, :2]
    lists = [NearestNeighbors(n_neighbors=k).fit(points).kneighbors()[1] for points in (inputs, embeddings)]
    return {
        "k": k,
        "labels": labels.tolist(),
        "inputs": inputs.ravel().tolist(),
        "embeddings": embeddings.ravel().tolist(),
        "accuracy": cross_val_score(KNeighborsClassifier(k), embeddings, labels, cv=LeaveOneOut()).mean(),
        "trustworthiness": trustworthiness(inputs, embeddings, n_neighbors=k),
        "recall": np.mean([len(set(a) & set(b)) / k for a, b in zip(*lists)]),
    }


print(json.dumps({
    "version": sklearn.__version__,
    "partitions": [partition(*shape) for shape in [(2, 2), (3, 7), (7, 3), (6, 6)]],
    "rankings": [ranking(decimals) for decimals in (3, 1, 0)],
    "neighbourhoods": [neighbourhood(k) for k in (5, 15)],
}))
