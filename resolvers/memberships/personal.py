from resolvers.personal_data import PersonalData

PERSONAL_DATA: list[PersonalData] = []
