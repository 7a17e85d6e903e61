import type { AnyNode, Pattern } from 'acorn';

/** The variables that the left side of a declaration or an assignment names. */
export function namesIn(pattern: Pattern | null): string[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern.name];
    case 'ObjectPattern':
      return pattern.properties.flatMap((property) =>
        namesIn(property.type === 'Property' ? property.value : property),
      );
    case 'ArrayPattern':
      return pattern.elements.flatMap(namesIn);
    case 'RestElement':
      return namesIn(pattern.argument);
    case 'AssignmentPattern':
      return namesIn(pattern.left);
    default:
      return [];
  }
}

export function childrenOf(node: AnyNode): AnyNode[] {
  const values = Object.values(node).flat() as (Partial<AnyNode> | null | undefined)[];
  return values.filter((value): value is AnyNode => typeof value?.type === 'string');
}
