import type { Matrix } from '../matrix.js';
import type { Backend } from '../network/backend.js';
import { softmaxRows } from '../soft-labels.js';
import type { Voter } from './guide.js';
import { shotVotes } from './laplacianshot.js';
import { consult } from './rf-ae.js';

/** Each row's shares of the labels, and the embeddings to publish: a forest has its own. */
export function vote(
  voter: Voter,
  embeddings: Matrix,
  features: () => Matrix,
  backend: Backend,
): { votes: Matrix; embeddings: Matrix } {
  if (voter.kind === 'shot') return { votes: shotVotes(voter, embeddings), embeddings };
  if (voter.kind === 'head')
    return { votes: softmaxRows(backend.forward(voter.network, embeddings)), embeddings };
  const { votes, proximities } = consult(voter, features());
  return { votes, embeddings: voter.network ? backend.forward(voter.network, proximities) : embeddings };
}
