<?xml version="1.0" encoding="UTF-8"?>
<texts>
  <t id="form.title"><en>Title</en><fr>Titre</fr></t>
  <t id="tickets.event"><en>Event</en><fr>Événement</fr></t>
  <t id="tickets.save"><en>Save</en><fr>Enregistrer</fr></t>
  <t id="tickets.saved"><en>Saved.</en><fr>Enregistré.</fr></t>
  <t id="tickets.cancel"><en>Call it off</en><fr>Annuler l’événement</fr></t>
  <t id="tickets.negative"><en>A price cannot be negative.</en><fr>Un prix ne peut pas être négatif.</fr></t>
  <t id="form.summary"><en>Summary</en><fr>Résumé</fr></t>
  <t id="form.seats"><en>Seats</en><fr>Places</fr></t>
  <t id="form.fee"><en>Fee</en><fr>Cachet</fr></t>
  <t id="form.listed"><en>Listed</en><fr>Visible</fr></t>
  <t id="form.kind"><en>Kind</en><fr>Genre</fr></t>
  <t id="form.audience"><en>Audience</en><fr>Public</fr></t>
  <t id="form.day"><en>Sales open</en><fr>Ouverture des ventes</fr></t>
  <t id="form.starts"><en>Starts</en><fr>Début</fr></t>
  <t id="form.doorCode"><en>Door code</en><fr>Code de la porte</fr></t>
  <t id="form.poster"><en>Poster</en><fr>Affiche</fr></t>
  <t id="form.extras"><en>Extras</en><fr>Compléments</fr></t>
  <t id="form.venue"><en>Venue</en><fr>Salle</fr></t>
  <t id="form.topics"><en>Topics</en><fr>Thèmes</fr></t>
  <t id="form.tickets"><en>Tickets</en><fr>Billets</fr></t>
  <t id="form.name"><en>Name</en><fr>Nom</fr></t>
  <t id="form.price"><en>Price</en><fr>Prix</fr></t>
  <t id="form.choices.kind.talk"><en>Talk</en><fr>Conférence</fr></t>
  <t id="form.choices.kind.concert"><en>Concert</en><fr>Concert</fr></t>
  <t id="form.choices.audience.all"><en>Everyone</en><fr>Tout public</fr></t>
  <t id="form.choices.audience.adults"><en>Adults</en><fr>Adultes</fr></t>
</texts>
