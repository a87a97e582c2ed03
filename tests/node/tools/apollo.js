// What an Apollo app would write.

import { gql } from "@apollo/client";

const Line = gql`
  fragment Line on ChatMessage {
    id
    content
  }
`;

export const Room = gql`
  query Room($id: ID!) {
    space(id: $id) {
      id
      eventCursor
      messages(last: 1) {
        nodes {
          ...Line
        }
      }
    }
  }
  ${Line}
`;

export const Say = gql`
  mutation Say($id: ID!, $content: String!) {
    sendChatMessage(input: { spaceId: $id, content: $content }) {
      message {
        ...Line
      }
    }
  }
  ${Line}
`;

export const Events = gql`
  subscription Events($id: ID!, $after: String) {
    spaceEvents(spaceId: $id, after: $after) {
      ... on ChatMessagePosted {
        message {
          ...Line
        }
      }
    }
  }
  ${Line}
`;
