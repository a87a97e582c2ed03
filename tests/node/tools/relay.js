// What a Relay app would write. Tests run what the compiler makes of it.

graphql`
  query relayQuery($id: ID!) {
    space(id: $id) {
      ...relay_members
    }
    viewer {
      ...relay_spaces
    }
  }
`;

graphql`
  fragment relay_members on Space
  @argumentDefinitions(count: { type: "Int", defaultValue: 2 }, cursor: { type: "String" })
  @refetchable(queryName: "MembersPageQuery") {
    members(first: $count, after: $cursor) @connection(key: "relay_members") {
      edges {
        node {
          name
        }
      }
    }
  }
`;

graphql`
  fragment relay_spaces on Viewer
  @argumentDefinitions(count: { type: "Int", defaultValue: 1 }, cursor: { type: "String" })
  @refetchable(queryName: "SpacesPageQuery") {
    spaces(first: $count, after: $cursor) @connection(key: "relay_spaces") {
      edges {
        node {
          name
        }
      }
    }
  }
`;

graphql`
  subscription relayJoinsSubscription($id: ID!, $after: String, $connections: [ID!]!) {
    spaceEvents(spaceId: $id, after: $after) {
      cursor
      ... on SpaceMemberJoined {
        member @appendNode(connections: $connections, edgeTypeName: "SpaceMemberEdge") {
          name
        }
      }
    }
  }
`;
