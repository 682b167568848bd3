export const INVARIANTS = {
  protection: 'No value that a rule protects is readable',
  ownership: 'No served name changes owner unasked',
  exposure: 'A subgraph exposes what it says itself, whatever others hide',
  agreement: 'Replicas agree',
  answers: "Answers equal the model's",
  admission: 'What is valid is served, and what is broken is set aside',
};

export interface Violation {
  invariant: keyof typeof INVARIANTS;
  detail: string;
}

export type Report = (invariant: Violation['invariant'], detail: string) => void;
