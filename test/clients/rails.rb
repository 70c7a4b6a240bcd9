# Migrates with Active Record, writes schema.rb, loads it again over the same database, and uses the models.
require 'active_record'
require 'stringio'

ActiveRecord::Base.establish_connection(ARGV.fetch(0))
ActiveRecord::Migration.verbose = false
connection = ActiveRecord::Base.connection
# schema.rb cannot hold these, so it could not be loaded over them.
connection.execute('DROP VIEW spending; DROP SCHEMA sales CASCADE; ALTER TABLE people DROP mood') if connection.table_exists?(:people)

ActiveRecord::Schema.define(version: 1) do
  enable_extension 'pgcrypto'
  create_table :pets, id: :uuid do |t|
    t.string :name, null: false, index: { unique: true }
    t.text :tricks, array: true, default: []
    t.jsonb :notes, default: {}
    t.decimal :fee, precision: 8, scale: 2
    t.daterange :stay
    t.references :person, foreign_key: true
    t.timestamps
  end
end

def schema_file(connection)
  ActiveRecord::SchemaDumper.dump(connection, StringIO.new).string
end

written = schema_file(connection)
puts written
eval(written)
puts "loaded again: #{schema_file(connection) == written}"

class Person < ActiveRecord::Base
  has_many :pets
end

class Pet < ActiveRecord::Base
  belongs_to :person
end

ann = Person.create!(name: 'Ann')
ann.pets.create!(name: 'Rex', tricks: %w[sit], notes: { age: 3 }, fee: '1.50', stay: Date.new(2024, 1, 1)...Date.new(2024, 2, 1))
begin
  Pet.transaction(requires_new: true) { ann.pets.create!(name: 'Rex') }
rescue ActiveRecord::RecordNotUnique => e
  puts e.class
end
connection.disable_referential_integrity { connection.execute('UPDATE pets SET person_id = person_id + 1') }
p Pet.left_joins(:person).lock('FOR UPDATE OF pets').pluck(:name, :tricks, :notes, :fee, :stay, :person_id, 'people.name')
